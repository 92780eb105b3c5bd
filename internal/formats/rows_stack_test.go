package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/testenv"
)

func openArray(t *testing.T, content string, o Options) (*Rows, error) {
	t.Helper()
	return OpenRows(ForTensor, fileWith(t, "stack", content), "", o)
}

// symmetricRows lists the entries of symmetric tensors, of which some are zero.
func symmetricRows(random *rand.Rand, count, order, size int) (all []float64) {
	indices := make([]int32, order)
	for range count {
		entries := make([]float64, int(math.Pow(float64(size), float64(order))))
		for place := range entries {
			if tuples.At(indices, place, size); slices.IsSorted(indices) && random.IntN(5) > 0 {
				value := random.NormFloat64()
				for _, image := range tuples.Orbit(nil, indices, size) {
					entries[image] = value
				}
			}
		}
		all = append(all, entries...)
	}
	return all
}

func commas(sizes []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", ", ")
}

// inFortranOrder saves the array whose entries are given in C's order.
func inFortranOrder(sizes []int, values []float64) string {
	moved := make([]float64, len(values))
	for place, value := range values {
		target := 0
		for _, size := range slices.Backward(sizes) {
			target, place = target*size+place%size, place/size
		}
		moved[target] = value
	}
	return strings.Replace(npyOf(commas(sizes), moved...), "False", "True ", 1)
}

// matStack saves the same bytes as NumPy would, which reverses the axes.
func matStack(name string, sizes []int, values []float64) string {
	var reversed []int32
	for _, size := range slices.Backward(sizes) {
		reversed = append(reversed, int32(size))
	}
	return matArray(name, matDouble, reversed, values)
}

func TestRowIsTheArrayAlone(t *testing.T) {
	random, read := rand.New(rand.NewPCG(27, 3)), 0
	for _, shape := range [][]int{{3, 3}, {2, 2, 2}, {3, 3, 3, 3}, {1, 1}} {
		const count = 40
		values := symmetricRows(random, count, len(shape), shape[0])
		rows := slices.Collect(slices.Chunk(values, len(values)/count))
		clear(rows[0])
		for _, row := range rows[2:] {
			x := &row[random.IntN(len(row))]
			*x = []float64{*x, math.Nextafter(*x, 9), *x + 1e-16, *x * (1 + 1e-7), 0, -*x, math.NaN(), 1e-200}[random.IntN(8)]
		}
		for _, save := range []func(sizes []int, values []float64) string{
			func(sizes []int, values []float64) string { return npyOf(commas(sizes), values...) },
			inFortranOrder,
			func(sizes []int, values []float64) string { return matFile(matStack("W", sizes, values)) },
			func(sizes []int, values []float64) string {
				var short []float32
				for _, x := range values {
					short = append(short, float32(x))
				}
				return npy(">f4", commas(sizes), binary.BigEndian, short)
			},
			func(sizes []int, values []float64) string {
				var large []int64
				for _, x := range values {
					large = append(large, int64(x*100)*(1<<(85-16*min(len(shape), 3))+1)) // past 2^53 in a matrix
				}
				return npy("<i8", commas(sizes), binary.LittleEndian, large)
			},
		} {
			for _, entries := range []string{"", "unique", "symmetrize"} {
				stack, err := openArray(t, save(append([]int{count}, shape...), values), Options{Entries: entries})
				must(t, err)
				for i, row := range allRows(t, stack) {
					single, err := readText("one", save(shape, rows[i]), Options{Entries: entries})
					if wantSame(t, row, single, err, fmt.Sprint(entries, rows[i])) {
						read++
					}
				}
			}
		}
	}
	if read < 1500 {
		t.Errorf("only %d rows made a tensor", read)
	}
}

func TestImagesAreFlattenedAndSkipped(t *testing.T) {
	sizes, values := []int{7, 5, 9, 2, 2}, []float64{}
	for i := range 7 * 5 * 9 {
		values = append(values, float64(i+1), 0.5, 0.5, -1)
	}
	plain, fortran, variable := npyOf(commas(sizes), values...), inFortranOrder(sizes, values), matStack("W", sizes, values)
	for name, content := range map[string]string{
		"npy": plain, "Fortran": fortran, "gzip": zipped(plain), "Fortran, gzip": zipped(fortran),
		"npz": npzFile("W.npy", plain, "n.npy", npyOf("", 1)), "Fortran, npz": npzFile("W.npy", fortran), "npz, gzip": zipped(npzFile("W.npy", plain)),
		"mat": matFile(variable), "compressed mat": matFile(matCompressed(variable)), "mat, gzip": zipped(matFile(variable)),
		"struct": matFile(matContainer("S", []int32{1, 1}, "WN", matStack("", sizes, values), matEmpty)),
	} {
		rows, err := openArray(t, content, Options{})
		must(t, err)
		if rows.Len() != 315 || rows.Order != 2 || !strings.Contains(fmt.Sprint(rows.Notes), "reshape") {
			t.Errorf("%s has %d rows of order %d, and the notes %q", name, rows.Len(), rows.Order, rows.Notes)
		}
		for done := 0; done < 315; done++ {
			if done%100 == 3 && done < 300 {
				must(t, rows.Skip(30))
				done += 30
			}
			row, err := rows.Next()
			must(t, err)
			in, err := row.Input()
			must(t, err)
			if row.Number != done+1 || row.Cells[0] != fmt.Sprint(done+1) || in.Tensor.Diagonal[0] != float64(done+1) || in.Tensor.Name(1) != rows.Variables[1] {
				t.Fatalf("%s: row %d is %v, with %s", name, done+1, row.Cells, spelled(in.Tensor))
			}
		}
		if _, err := rows.Next(); !errors.Is(err, io.EOF) || !errors.Is(rows.Skip(1), io.EOF) {
			t.Errorf("%s ends in %v", name, err)
		}
		must(t, rows.Close())
	}
}

func TestShapesOfStacks(t *testing.T) {
	random := rand.New(rand.NewPCG(27, 4))
	quartics := symmetricRows(random, 30, 4, 3)
	masked := append(make([]float64, 27*81), quartics[:3*81]...)
	mat := func(values []float64, sizes ...int) string { return matFile(matStack("W", sizes, values)) }
	for _, c := range []struct {
		content string
		o       Options
		want    string
	}{
		{npyOf("3, 3, 3, 3, 3", quartics[:243]...), Options{}, "as 3 tensors of order 4 and dimension 3; for tensors of another order, pass --order"},
		{npyOf("3, 3, 3, 3, 3", quartics[:243]...), Options{Order: 2}, "as 27 tensors of order 2"},
		{npyOf("1, 3, 3, 3, 3", quartics[:81]...), Options{}, "as 1 tensor of order 4"},
		{npyOf("10, 3, 3, 3, 3, 3", quartics...), Options{Order: 4}, "as 30 tensors of order 4"},
		{npyOf("2, 3, 3", quartics[1:19]...), Options{Entries: "symmetrize"}, "replaced each entry by the mean"},
		{mat(quartics[:9], 3, 3), Options{}, "as 1 tensor of order 2"},
		{mat(quartics[:81], 3, 3, 3, 3), Options{Order: 4}, "as 1 tensor of order 4"},
		{mat(quartics[:243], 3, 3, 3, 3, 3), Options{}, "as 3 tensors of order 4"},
		{npzFile("W.npy", npyOf("2, 3, 3", quartics[:18]...), "S.npy", npyMatrix), Options{Array: "W"}, "as 2 tensors of order 2"},
	} {
		rows, err := openArray(t, c.content, c.o)
		must(t, err)
		if _, err := allRows(t, rows)[0].Input(); err != nil || !strings.Contains(fmt.Sprint(rows.Notes), c.want) {
			t.Errorf("got %v and the notes %q, want %q", err, rows.Notes, c.want)
		}
	}
	whole := npyOf("30, 3, 3, 3, 3", quartics...)
	for _, c := range []struct {
		content string
		o       Options
		want    string
	}{
		{npyOf("10, 3, 3, 3, 3, 3", masked...), Options{}, "pass --order 4"},
		{inFortranOrder([]int{10, 3, 3, 3, 3, 3}, quartics), Options{}, "pass --order 4"},
		{mat(quartics, 10, 3, 3, 3, 3, 3), Options{}, "pass --order 4"},
		{mat(quartics[:81], 3, 3, 3, 3), Options{}, "pass --order 4 if it is one tensor, or --order 3"},
		{whole, Options{Order: 5}, "no stack of tensors of order 5"},
		{npyOf("2, 15", quartics[:30]...), Options{}, "--table"},
		{npyOf("2, 2, 6", quartics[:24]...), Options{}, "--table"},
		{npyMatrix, Options{}, "drop --stack if it is one matrix"},
		{npyOf("3, 3, 2", quartics[:18]...), Options{}, "numpy.moveaxis"},
		{mat(quartics[:18], 3, 3, 2), Options{}, "permute"},
		{npyOf("", 1), Options{}, "the sizes []"},
		{npyOf("0, 3, 3"), Options{}, "holds no tensor"},
		{whole[:len(whole)-8], Options{}, "ends after 2429 of its 2430 entries"},
		{npzFile("W.npy", whole[:len(whole)-8]), Options{}, "ends after 2429"},
		{whole + "more", Options{}, "more bytes follow"},
		{npyOf("99999999999, 99999999999, 3, 3"), Options{}, "more than any file holds"},
		{npzFile("W.npy", whole, "S.npy", npyMatrix), Options{}, "pass --array W, or save"},
		{whole, Options{Set: "a=1"}, "--set is for forms"},
		{whole, Options{Format: "edges"}, "no hypergraphs"},
		{"x^2 + y^2", Options{}, "no .npy, .npz or .mat file, and --stack"},
		{matLogicalOf(2, []byte{1, 1, 1, 1}), Options{}, "sparse"},
	} {
		_, err := openArray(t, c.content, c.o)
		wantRefusal(t, err, c.want)
	}
}

func TestStackWithoutItsFlag(t *testing.T) {
	matrices := symmetricRows(rand.New(rand.NewPCG(27, 5)), 9, 2, 3)
	for _, content := range []string{
		npyOf("9, 3, 3", matrices...), npyOf("3, 3, 3", matrices[:27]...), inFortranOrder([]int{3, 3, 3}, matrices[:27]), npyOf("1, 3, 3", matrices[:9]...),
		matFile(matStack("W", []int{9, 3, 3}, matrices)), matFile(matStack("W", []int{3, 3, 3}, matrices[:27])),
		npzFile("W.npy", npyOf("9, 3, 3", matrices...), "D.npy", npyOf("9, 3, 3", matrices...)),
	} {
		_, err := readText("stack", content, Options{})
		wantRefusal(t, err, "--stack")
	}
	if _, err := readText("cube", npyOf("2, 2, 2", 1, 2, 3, 4, 5, 6, 7, 8), Options{}); err == nil || strings.Contains(err.Error(), "--stack") {
		t.Errorf("a cube whose slices are not symmetric gives %v", err)
	}
}

func TestBadRowOfAStack(t *testing.T) {
	content := npyOf("3, 2, 2", 1, 2, 3, 4, 1, 0, 0, math.NaN(), 1, 2, 2, 1)
	rows, err := openArray(t, content, Options{})
	must(t, err)
	all := allRows(t, rows)
	_, err = all[0].Input()
	wantRefusal(t, err, "stack, row 1: the tensor is not symmetric: the entry (0,1) is 2")
	_, err = all[1].Input()
	wantRefusal(t, err, "stack, row 2: at (1,1), a value is NaN")
	_, err = all[2].Input()
	must(t, err)

	// The size of a gzipped file does not show that it is cut short.
	rows, err = openArray(t, zipped(content[:len(content)-1]), Options{})
	must(t, errors.Join(err, rows.Skip(2)))
	_, err = rows.Next()
	wantRefusal(t, err, "ends before the last of its 3 tensors")
	must(t, rows.Close())
}

func TestStackIsStreamed(t *testing.T) {
	const count = 30_000
	zeros := make([]float64, count*81)
	for _, content := range []string{npzFile("W.npy", npyOf(fmt.Sprint(count, ", 3, 3, 3, 3"), zeros...)), matFile(matCompressed(matStack("W", []int{count, 3, 3, 3, 3}, zeros)))} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		rows, err := openArray(t, content, Options{Order: 4})
		must(t, errors.Join(err, rows.Skip(count-1)))
		last := allRows(t, rows)
		if runtime.ReadMemStats(&after); len(last) != 1 || after.TotalAlloc-before.TotalAlloc > 2<<20 {
			t.Errorf("reading the last %d rows of 19 MB allocated %d bytes", len(last), after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// The form of DIPY's 15 numbers, with a table of them, gives the tensors of the stack.
func TestPackedKurtosis(t *testing.T) {
	stack, err := OpenRows(ForTensor, testenv.Data(t, "tables/kurtosis.npy"), "", Options{})
	must(t, err)
	names := strings.Fields("xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz")
	counts := []float64{1, 1, 1, 4, 4, 4, 4, 4, 4, 6, 6, 6, 12, 12, 12}
	form, table := "", "x,y,z,W"+strings.Join(names, ",W")
	for k, name := range names {
		form += fmt.Sprintf(" + %v*W%s*%s", counts[k], name, strings.Join(strings.Split(name, ""), "*"))
	}
	var want []monomials
	for _, row := range allRows(t, stack) {
		in, err := row.Input()
		must(t, err)
		in.Tensor.Label = func(i int) string { return "xyz"[i : i+1] }
		want, table = append(want, monomialsOf(in.Tensor)), table+"\n1,2,3"
		for k, name := range names {
			table += fmt.Sprint(",", want[row.Number-1][strings.Join(strings.Split(name, ""), " ")]/counts[k])
		}
	}
	rows, err := openText(t, form, table, Options{})
	must(t, err)
	for i, row := range allRows(t, rows) {
		in, err := row.Input()
		must(t, err)
		if got := monomialsOf(in.Tensor); !maps.EqualFunc(got, want[i], near) {
			t.Fatalf("row %d is %v, want %v", i+1, got, want[i])
		}
	}
}
