package formats

import (
	"errors"
	"io"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

// BenchmarkRows times a row, from its bytes to its tensor.
func BenchmarkRows(b *testing.B) {
	data := testenv.Data(b, "tables") + "/"
	for name, files := range map[string][2]string{"table": {data + "two-doublets.poly", data + "two-doublets.csv"}, "stack": {data + "kurtosis.npy", ""}} {
		b.Run(name, func(b *testing.B) {
			var all []Row
			rows, err := OpenRows(ForTensor, files[0], files[1], Options{})
			must(b, err)
			for row, err := rows.Next(); !errors.Is(err, io.EOF); row, err = rows.Next() {
				must(b, err)
				all = append(all, row)
			}
			must(b, rows.Close())
			b.Log(len(all), rows.Notes)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				_, err := all[i%len(all)].Input()
				must(b, err)
			}
		})
	}
}
