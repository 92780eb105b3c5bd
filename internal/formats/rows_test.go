package formats

import (
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"testing"
)

// Whatever a few changed bytes make of the files, it is an input error or a valid tensor of the announced shape.
func TestDamagedTablesAndStacks(t *testing.T) {
	const table, marks = "id,a,b\n\"p\nq\",0.5,-2\nr,1/3,0\n", "\"\n\t ,;.#()[]{}\\/-^0ab\x00\x01\xff"
	random, values := rand.New(rand.NewPCG(27, 6)), []float64{1, 2, 2, 3, 0, 0, 0, 1, 4, 5, 5, 6, 7, 8, 8, 9}
	inputs := [][2]string{
		{"f(x, y) = a*x^2 + (x - y/b)^2", table}, {"[[a, (a+b)/2], [(a+b)/2, b]]", table}, {"[a -b; -b a - b]", table}, {",x,y\nx,a,b\ny,b,a\n", table},
		{npyOf("2, 2, 2, 2", values...)}, {inFortranOrder([]int{4, 2, 2}, values)}, {npzFile("W.npy", npyOf("4, 2, 2", values...))},
		{matFile(matStack("W", []int{4, 2, 2}, values))}, {matFile(matCompressed(matStack("W", []int{2, 2, 2, 2}, values)))},
	}
	paths, tensors := [2]string{fileWith(t, "input", ""), fileWith(t, "t.csv", "")}, 0
	for range 1500 {
		files := inputs[random.IntN(len(inputs))]
		for range 1 + random.IntN(2) {
			if k := random.IntN(2); files[k] != "" {
				at := random.IntN(len(files[k]))
				files[k] = files[k][:at] + marks[random.IntN(len(marks)):][:1] + files[k][at+1:]
			}
		}
		must(t, errors.Join(os.WriteFile(paths[0], []byte(files[0]), 0o600), os.WriteFile(paths[1], []byte(files[1]), 0o600)))
		rows, err := OpenRows(ForTensor, paths[0], paths[1][:len(paths[1])*min(len(files[1]), 1)], Options{})
		for err == nil {
			var row Row
			if row, err = rows.Next(); err != nil {
				must(t, rows.Close())
			} else if in, err := row.Input(); err != nil {
				wantRefusal(t, err)
			} else if tensors++; in.Tensor.Validate() != nil || in.Tensor.Order != rows.Order || in.Tensor.Dimension() != len(rows.Variables) || len(row.Cells) != len(rows.Columns) {
				t.Fatalf("%q gives %s", files, spelled(in.Tensor))
			}
		}
		if !errors.Is(err, io.EOF) {
			wantRefusal(t, err)
		}
	}
	if tensors < 1000 {
		t.Errorf("only %d rows made a tensor", tensors)
	}
}
