package formats

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text) // nil fails the test
	return r
}

// exactNumbers returns the number of each float, or nil where that is not known.
func exactNumbers(t *model.Tensor) (floats []float64, numbers []*big.Rat) {
	floats = slices.Concat(t.Diagonal, t.Coefficients)
	for k, x := range floats {
		if t.Exact == nil {
			numbers = append(numbers, new(big.Rat).SetFloat64(x))
		} else {
			numbers = append(numbers, t.Exact(k, x))
		}
	}
	return floats, numbers
}

// rationals is a form without its zeros. A key holds the sorted numbers of the variables.
type rationals map[string]string

func (r rationals) add(factor *big.Rat, text string, variables []int32) {
	key, total := fmt.Sprint(slices.Sorted(slices.Values(variables))), new(big.Rat).Mul(factor, rat(text))
	if r[key] != "" {
		total.Add(total, rat(r[key]))
	}
	if r[key] = total.String(); total.Sign() == 0 {
		delete(r, key)
	}
}

// rationalsOf numbers the variables from 1, by their labels if those are 1, x1 or the like.
func rationalsOf(t *model.Tensor) rationals {
	form := rationals{}
	_, numbers := exactNumbers(t)
	for k, number := range numbers {
		term := slices.Repeat([]int32{int32(k)}, t.Order)
		if k >= t.Dimension() {
			term = slices.Clone(t.Term(k - t.Dimension()))
		}
		for j, v := range term {
			term[j] = int32(rat(strings.TrimPrefix(t.Name(int(v)), "x")).Num().Int64())
		}
		if slices.Sort(term); number == nil || number.Sign() != 0 {
			form[fmt.Sprint(term)] = fmt.Sprint(number) // which shows a fraction that is not reduced
		}
	}
	return form
}

func (r rationals) check(t *testing.T, name, text string, o Options) {
	t.Helper()
	in, err := readText(name, text, o)
	if err != nil {
		t.Fatalf("%s with %+v: %v\n%s", name, o, err, text)
	}
	if got := rationalsOf(in.Tensor); !maps.Equal(got, r) {
		t.Fatalf("%s with %+v:\n%s\n got %v\nwant %v", name, o, text, got, r)
	}
}

// drawer writes numbers of the first few kinds, so that some files have only easy ones.
type drawer struct {
	*rand.Rand
	kinds int
}

func newDrawer(seed uint64) drawer {
	return drawer{rand.New(rand.NewPCG(seed, 1)), 1 + int(seed%8)}
}

func (d drawer) number() string {
	n := 1 + d.IntN(9)
	return []string{"", "-"}[d.IntN(3)/2] + []string{
		fmt.Sprint(n), fmt.Sprint(1<<53 - n), fmt.Sprint(1<<53 + n), fmt.Sprintf("%d.5", n), fmt.Sprintf("0.%d", n),
		fmt.Sprintf("%de%d", d.Uint64(), d.IntN(90)-70), fmt.Sprintf("2.%023d", n), fmt.Sprintf("%d/%d", n, 1+d.IntN(12)),
	}[d.IntN(d.kinds)]
}

// nudged differs from a number by rounding, and often has the same float.
func (d drawer) nudged(text string) string {
	r := rat(text)
	return r.Mul(r, rat([]string{"1", "1.00000000000001", "1.0000000000000000000001"}[d.IntN(3)])).RatString()
}

var one = big.NewRat(1, 1)

func spaced(indices []int32) string { return strings.Trim(fmt.Sprint(indices), "[]") }

func TestFormsKeepExactNumbers(t *testing.T) {
	for seed := range uint64(200) {
		d, want, text := newDrawer(seed), rationals{}, "0*x1^2"
		p, latex := d.number(), seed%3 == 0
		for range 1 + d.IntN(6) {
			a, b, i, j := d.number(), d.number(), 1+d.Int32N(3), 1+d.Int32N(3)
			switch d.IntN(3) {
			case 0:
				text += fmt.Sprintf(" + %s x%d x%d", a, i, j)
				want.add(one, a, []int32{i, j})
			case 1:
				text += fmt.Sprintf(" - (%s*x%d + p*x%d)^2", a, i, j)
				want.add(new(big.Rat).Neg(rat(a)), a, []int32{i, i})
				want.add(new(big.Rat).Mul(rat("-2"), rat(a)), p, []int32{i, j})
				want.add(new(big.Rat).Neg(rat(p)), p, []int32{j, j})
			default:
				text += fmt.Sprintf(map[bool]string{false: " + (%s)/(%s)*x%d*x%d", true: ` + \frac{%s}{%s} x%d x%d`}[latex], a, b, i, j)
				want.add(new(big.Rat).Inv(rat(b)), a, []int32{i, j})
			}
		}
		var o Options
		if strings.Contains(text, "p") {
			o.Set = "p=" + p
		}
		want.check(t, "a.poly", text, o)
		want.check(t, "a.poly", "0 <= "+text, o)
	}
}

// drawEntries returns all entries of a tensor as the Entries option wants them, and their form.
func (d drawer) entries(order, size int, option string) (cells []string, want rationals) {
	cells, want = slices.Repeat([]string{"0"}, int(math.Pow(float64(size), float64(order)))), rationals{}
	tuple, noisy := make([]int32, order), d.IntN(2) == 0
	for place := range cells {
		if tuples.At(tuple, place, size); !slices.IsSorted(tuple) || d.IntN(5) == 0 && place < len(cells)-1 {
			continue
		}
		orbit, value := tuples.Orbit(nil, tuple, size), d.number()
		listed := orbit
		if option == "unique" {
			listed = orbit[d.IntN(len(orbit)):]
		}
		for j := range tuple {
			tuple[j]++
		}
		for _, other := range listed {
			if cells[other] = value; option == "symmetrize" {
				cells[other] = d.number()
			} else if noisy {
				cells[other] = d.nudged(value)
			}
			want.add(big.NewRat(int64(len(orbit)), int64(len(listed))), cells[other], tuple)
		}
	}
	return cells, want
}

// coordinates lists the entries that are not zero, some in two rows as the Repeats option wants.
func (d drawer) coordinates(cells []string, order, size int, repeats string) (rows string, count int) {
	tuple := make([]int32, order)
	for _, place := range d.Perm(len(cells)) {
		tuples.At(tuple, place, size)
		for j := range tuple {
			tuple[j]++
		}
		parts := cells[place : place+1]
		switch part := d.number(); {
		case parts[0] == "0":
			continue
		case repeats == "sum" && d.IntN(2) == 0:
			parts = []string{part, new(big.Rat).Sub(rat(parts[0]), rat(part)).RatString()}
		case repeats == "once" && d.IntN(2) == 0:
			parts = []string{parts[0], rat(parts[0]).String()}
		}
		for _, part := range parts {
			rows, count = rows+spaced(tuple)+" "+part+"\n", count+1
		}
	}
	return rows, count
}

func TestEntriesKeepExactNumbers(t *testing.T) {
	for seed := range uint64(240) {
		d := newDrawer(seed)
		order, size, entries := 2+d.IntN(2), 2+d.IntN(2), []string{"all", "unique", "symmetrize"}[seed%3]
		cells, want := d.entries(order, size, entries)
		o := Options{Entries: entries, Repeats: []string{"", "sum", "once"}[d.IntN(3)], IndexBase: "1"}
		as := func(format string) Options { return Options{Format: format}.WithDefaults(o) }
		rows, count := d.coordinates(cells, order, size, o.Repeats)
		shape, column := fmt.Sprintf("%d\n%s\n", order, strings.Repeat(fmt.Sprint(size, " "), order)), strings.Join(cells, "\n")
		want.check(t, "a.tns", rows, as("frostt"))
		want.check(t, "a.csv", strings.ReplaceAll(rows, " ", ","), as("csv"))
		want.check(t, "a.tns", fmt.Sprintf("sptensor\n%s%d\n%s", shape, count, rows), o)
		want.check(t, "a.tns", "tensor\n"+shape+column, o)
		lists := cells
		for range order {
			var outer []string
			for list := range slices.Chunk(lists, size) {
				outer = append(outer, "["+strings.Join(list, ", ")+"]")
			}
			lists = outer
		}
		want.check(t, "a.txt", lists[0], as("matrix"))
		if order == 2 {
			want.check(t, "a.csv", strings.NewReplacer("], ", "\n", "[", "", "]", "").Replace(lists[0]), Options{Header: "no"}.WithDefaults(as("matrix")))
			want.check(t, "a.mtx", fmt.Sprintf("%scoordinate real general\n%d %d %d\n%s", market, size, size, count, rows), o)
			want.check(t, "a.mtx", fmt.Sprintf("%sarray real general\n%d %d\n%s", market, size, size, column), o)
		}
	}
}

func TestArraysKeepExactNumbers(t *testing.T) {
	for seed := range uint64(120) {
		d := newDrawer(seed)
		order, o := 2+d.IntN(2), Options{Entries: []string{"all", "symmetrize"}[d.IntN(2)], IndexBase: "1"}
		cells, _ := d.entries(order, 2, o.Entries)
		floats, wholes, wantFloats, wantWholes := make([]float64, len(cells)), make([]int64, len(cells)), rationals{}, rationals{}
		for place, cell := range cells {
			tuple := make([]int32, order)
			tuples.At(tuple, place, 2)
			for j := range tuple {
				tuple[j]++
			}
			floats[place], _ = rat(cell).Float64()
			wantFloats.add(new(big.Rat).SetFloat64(floats[place]), "1", tuple)
			if d.kinds <= 3 {
				wholes[place] = rat(rat(cell).FloatString(0)).Num().Int64()
				wantWholes.add(one, fmt.Sprint(wholes[place]), tuple)
			}
		}
		shape := strings.Repeat("2, ", order)
		wantFloats.check(t, "a.npz", npzFile("A.npy", npy("<f8", shape, binary.LittleEndian, floats)), o)
		wantFloats.check(t, "a.mat", matFile(matArray("A", matDouble, slices.Repeat([]int32{2}, order), floats)), o)
		wantWholes.check(t, "a.npy", npy("<i8", shape, binary.LittleEndian, wholes), o)
		if order == 2 {
			wantFloats.check(t, "a.mat", matFile(matArray("S", matSparse, []int32{2, 2}, []int32{0, 1, 0, 1}, []int32{0, 2, 4}, floats)), o)
		}
	}
}

func TestHypergraphsKeepExactWeights(t *testing.T) {
	for seed := range uint64(120) {
		d, want, weights := newDrawer(seed), rationals{}, map[string]string{}
		order, count := 2+d.IntN(2), 2+d.IntN(6)
		o := Options{Operator: []string{"laplacian", "signless", "adjacency"}[seed%3], Repeats: []string{"sum", "once"}[d.IntN(2)]}
		var last, first, attributes, dimacs string
		var edges, incidences []string
		for e := range count {
			var edge []int32
			for _, v := range d.Perm(4)[:order] {
				edge, incidences = append(edge, int32(v+1)), append(incidences, fmt.Sprintf(`{"edge": %d, "node": %d}`, e, v+1))
			}
			key := fmt.Sprint(slices.Sorted(slices.Values(edge)))
			if weights[key] == "" || o.Repeats == "sum" {
				weights[key] = d.number()
				want.add(big.NewRat([]int64{-1, 1, 1}[seed%3]*int64(order), 1), weights[key], edge)
				for i := 0; i < order && o.Operator != "adjacency"; i++ {
					want.add(one, weights[key], slices.Repeat(edge[i:i+1], order))
				}
			}
			members, w := spaced(edge), weights[key]
			last, first, dimacs = last+members+" "+w+"\n", first+w+" "+members+"\n", dimacs+"e "+members+" "+w+"\n"
			attributes, edges = attributes+members+" {'weight': "+w+"}\n", append(edges, fmt.Sprintf(`{"edge": %d, "attrs": {"weight": %q}}`, e, w))
		}
		want.check(t, "a.edges", "# wtensor format 1: weighted-edges\n"+last, o)
		want.check(t, "a.hgr", fmt.Sprintf("%d 4 1\n%s", count, first), o)
		want.check(t, "a.json", fmt.Sprintf(`{"edges": [%s], "incidences": [%s]}`, strings.Join(edges, ","), strings.Join(incidences, ",")), o)
		if order == 2 {
			want.check(t, "a.col", fmt.Sprintf("p edge 4 %d\n%s", count, dimacs), o)
			want.check(t, "a.txt", attributes, o)
		}
	}
}

func TestNumbersThatOnlyTheirFloatsMakeEqual(t *testing.T) {
	const almost, unknown = "1.00000000000000000001", "<nil>"
	twice := new(big.Rat).Add(one, rat(almost)).String()
	hif := `{"incidences": [{"edge": 1, "node": 1}, {"edge": 1, "node": 2}], "edges": [{"edge": 1, %s}]}`
	for _, c := range []struct{ name, text, repeats, want string }{
		{"a.txt", "[0 1; " + almost + " 0]", "", twice},
		{"a.txt", "[1 1e-20; 0 1]", "", rat("1e-20").String()},
		{"a.mtx", market + "coordinate real symmetric\n2 2 1\n2 1 " + almost, "", rat("2.00000000000000000002").String()},
		{"a.mtx", market + "array real symmetric\n2 2\n0\n0.1\n0\n", "", "1/5"},
		{"a.mtx", market + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 " + almost, "once", unknown},
		{"a.col", "p edge 2 1\ne 1 2 1\ne 2 1 " + almost, "", unknown},
		{"a.json", fmt.Sprintf(hif, `"weight": `+almost), "", unknown},
		{"a.json", fmt.Sprintf(hif, `"weight": 2, "attrs": {"weight": 2.00000000000000000001}`), "", unknown},
	} {
		in, err := readText(c.name, c.text, Options{Repeats: c.repeats})
		must(t, err)
		if got := rationalsOf(in.Tensor)["[1 2]"]; got != c.want {
			t.Errorf("%q gives %s, want %s", c.text, got, c.want)
		}
	}
}

func TestLargeFilesAreExactOrUnknown(t *testing.T) {
	const count, side = unrounded.Limit + 1, 548
	for _, value := range []string{"3", "0.1"} {
		for name, text := range map[string]string{
			"a.poly": strings.Repeat("+"+value+"*x*y", count),
			"a.tns":  fmt.Sprintf("tensor\n2\n%d %[1]d\n%s", side, strings.Repeat(value+"\n", side*side)),
		} {
			in, err := readText(name, text, Options{})
			must(t, err)
			if got := in.Tensor; (got.Exact == nil) != (value == "3") || value != "3" && got.Exact(got.Dimension(), got.Coefficients[0]) != nil {
				t.Errorf("%s of %s has the wrong Exact", name, value)
			}
		}
	}
}

func checkNearFloats(t *testing.T, name string, tensor *model.Tensor) {
	t.Helper()
	if tensor.Exact == nil {
		return
	}
	floats, numbers := exactNumbers(tensor)
	for k, number := range numbers {
		if number == nil {
			t.Fatalf("%s: number %d was not kept", name, k)
		}
		difference := new(big.Rat).SetFloat64(floats[k])
		if difference.Sub(difference, number).Abs(difference).Cmp(new(big.Rat).SetFloat64(0x1p-50*math.Abs(floats[k]))) > 0 {
			t.Fatalf("%s: number %d is %v, and its float %v", name, k, number, floats[k])
		}
	}
}

func TestExactNumbersOfSamplesAreNearTheirFloats(t *testing.T) {
	for _, s := range samples() {
		in, err := readText(s.name, s.text, s.options)
		must(t, err)
		checkNearFloats(t, s.text, in.Tensor)
	}
}

func TestExactNumbersOfFilesAreNearTheirFloats(t *testing.T) {
	folders, read := []string{filepath.Join(testenv.Root(t), "examples")}, 0
	for _, name := range []string{"cases", "forms", "z", "copositivity", "tensors"} {
		folders = append(folders, testenv.Data(t, name))
	}
	for _, folder := range folders {
		must(t, filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
			if in, refusal := Read(path, Options{}); refusal == nil { // some are not tensors, or need flags
				checkNearFloats(t, path, in.Tensor)
				read++
			}
			return err
		}))
	}
	if read < 50 {
		t.Errorf("only %d files were read", read)
	}
}
