package entries

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// symmetricArray gives each orbit one drawn value.
func symmetricArray(order, size int, draw func() float64) []float64 {
	values, tuple := make([]float64, newGrid(order, int64(size), int64(size), false).total), make([]int32, order)
	for place := range values {
		if tuples.At(tuple, place, size); slices.IsSorted(tuple) {
			value := draw()
			for _, other := range tuples.Orbit(nil, tuple, size) {
				values[other] = value
			}
		}
	}
	return values
}

// randomArray is symmetric, or spoilt in one of the ways that a reader tells apart.
func randomArray(random *rand.Rand, order, size int) []float64 {
	scale := []float64{1, 1, 1, 1, 3e149, 1e-150}[random.IntN(6)]
	density := []float64{1, 0.99, 0.5, 0.02, 1e-4}[random.IntN(5)]
	values := symmetricArray(order, size, func() float64 {
		if random.Float64() >= density {
			return 0
		}
		return math.Copysign(scale*(1+random.Float64()), random.NormFloat64())
	})
	fault, tuple := random.IntN(7), make([]int32, order)
	for place := range values {
		switch tuples.At(tuple, place, size); {
		case fault == 0:
			values[place] *= 1 + 1e-15*random.Float64()
		case fault == 1 && scale >= 1:
			values[place] += 1e-16 * scale * float64(random.IntN(3)-1)
		case fault == 2 && !slices.IsSorted(tuple), fault == 3 && random.IntN(len(values)) == 0:
			values[place] = 0
		case fault == 4:
			values[place] *= float64(1-2*random.IntN(2)) * (1 + random.Float64()/2)
		}
	}
	return values
}

func numpyFile(order, size int, descr string, firstFastest bool, values any) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n",
		descr, map[bool]string{false: "False", true: "True"}[firstFastest], strings.Repeat(fmt.Sprint(size, ", "), order))
	file := binary.LittleEndian.AppendUint16([]byte(NumPyMagic+"\x01\x00"), uint16(len(header)))
	file, _ = binary.Append(append(file, header...), binary.LittleEndian, values) // all are slices of numbers
	return file
}

// sumAsList reads a dense array by the path of sparse files, which sorts and hashes.
func sumAsList(f *source.File, order, size int, firstFastest bool, values []decimal.Number, firstLine int) (*model.Tensor, error) {
	l := newList(f)
	l.Order, l.size, l.base, l.grid = order, int64(size), 0, newGrid(order, int64(size), int64(size), firstFastest)
	for k, value := range values {
		if value.Float != 0 {
			l.Add(value, l.grid.index)
			l.lines = append(l.lines, int32(min(firstLine, 1)*(firstLine+k)))
		}
		l.grid.advance()
	}
	if err := l.checkOrbits(); err != nil {
		return nil, err
	}
	l.dropZeros()
	t, err := l.Sum.Tensor(size)
	if err != nil {
		return nil, l.Errorf(0, "%w", err)
	}
	l.noteMeans()
	return t, nil
}

func TestDenseFilesGiveWhatAListOfTheirEntriesDoes(t *testing.T) {
	var refused, rounded int
	for seed := range uint64(900) {
		random := rand.New(rand.NewPCG(seed, 0))
		order := 2 + random.IntN(4)
		size := 1 + random.IntN(12/order+1)
		if seed%29 == 0 {
			order, size = 2, 200 // several pages
		}
		floats, firstFastest, firstLine := randomArray(random, order, size), random.IntN(2) == 0, 0
		values, read := make([]decimal.Number, len(floats)), asTensor(ReadNumPy)
		var file []byte
		switch seed % 3 {
		case 0:
			for k, x := range floats {
				values[k].Float = x
			}
			file = numpyFile(order, size, "<f8", firstFastest, floats)
		case 1: // integers on both sides of 2^53
			whole := make([]int64, len(floats))
			for k, x := range floats {
				fraction, _ := math.Frexp(x)
				whole[k] = int64(fraction*0x1.8p53) / 3 * 3
				values[k] = decimal.FromInt(whole[k])
			}
			file = numpyFile(order, size, "<i8", firstFastest, whole)
		default:
			read, firstFastest, firstLine = asTensor(ReadToolbox), true, 4
			file = fmt.Appendf(nil, "tensor\n%d\n%s\n", order, strings.Repeat(fmt.Sprint(size, " "), order))
			for k, x := range floats {
				text := fmt.Appendf(nil, "%.17g", x)
				values[k], _ = decimal.Parse(text) // all are in range
				file = append(append(file, text...), '\n')
			}
		}
		options := source.Options{Entries: []string{"", "all", "unique", "symmetrize"}[random.IntN(4)], IndexBase: "0"}
		dense, listed := source.New("a", bytes.NewReader(file), options), source.New("a", bytes.NewReader(nil), options)
		got, err := read(dense)
		want, wantErr := sumAsList(listed, order, size, firstFastest, values, firstLine)
		switch {
		case fmt.Sprint(err) != fmt.Sprint(wantErr):
			t.Fatalf("seed %d: the error is %v, want %v", seed, err, wantErr)
		case err != nil:
			refused++
		case !slices.Equal(got.Diagonal, want.Diagonal) || !slices.Equal(got.Indices, want.Indices) || !slices.Equal(got.Coefficients, want.Coefficients):
			t.Fatalf("seed %d: the tensors differ", seed)
		case !slices.Equal(dense.Notes, listed.Notes):
			t.Fatalf("seed %d: the notes are %q, want %q", seed, dense.Notes, listed.Notes)
		case dense.Notes != nil && options.Entries != "symmetrize":
			rounded++
		}
	}
	if refused < 50 || rounded < 25 {
		t.Errorf("only %d files were refused, and %d rounded", refused, rounded)
	}
}

func BenchmarkDenseArray(b *testing.B) {
	for _, c := range []struct {
		name        string
		order, size int
		noise       float64
	}{{"matrix", 2, 2000, 0}, {"rounded-matrix", 2, 2000, 1e-15}, {"quartic", 4, 30, 0}, {"rounded-quartic", 4, 30, 1e-15}} {
		b.Run(c.name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 1))
			values := symmetricArray(c.order, c.size, random.NormFloat64)
			for k := range values {
				values[k] *= 1 + c.noise*random.Float64()
			}
			file := numpyFile(c.order, c.size, "<f8", false, values)
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := asTensor(ReadNumPy)(source.New("a", bytes.NewReader(file), source.Options{})); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func asTensor(read func(*source.File) (Array, error)) func(*source.File) (*model.Tensor, error) {
	return func(f *source.File) (*model.Tensor, error) {
		a, err := read(f)
		if err != nil {
			return nil, err
		}
		return a.Tensor()
	}
}
