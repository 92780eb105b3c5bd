package faces

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/algebra/rowop"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// exactStep settles a face without floats, and so makes the search complete. It
// returns a valid step, or stops the search with a witness.
//
// A row stands for a vector u on the face. It holds d'Bu for each direction
// d = e_j - e_0 of the face, and then u. Elimination makes u conjugate to them.
func (w *worker) exactStep(in []int32) (step exact.Step, ok bool) {
	k := len(in)
	w.nanoseconds.Add(-2 * bigCost * int64(k*k*k))
	entry := func(i, j int) *big.Int { return w.Entries[int(in[i])*w.Rows+int(in[j])] }
	var pivots [][]*big.Int
	for j := 1; j < k; j++ {
		row := zeros(2*k - 1)
		for i := 1; i < k; i++ {
			row[i-1].Sub(entry(i, j), entry(0, j)).Sub(row[i-1], entry(i, 0)).Add(row[i-1], entry(0, 0))
		}
		row[k-1].SetInt64(-1)
		row[k-1+j].SetInt64(1)
		if eliminate(row, pivots); row[j-1].Sign() <= 0 {
			return exact.Step{Flat: true, Support: in, Vector: vectorOf(row[k-1:])}, true
		}
		pivots = append(pivots, row)
	}

	row := zeros(2*k - 1)
	for i := 1; i < k; i++ {
		row[i-1].Sub(entry(i, 0), entry(0, 0))
	}
	row[k-1].SetInt64(1)
	eliminate(row, pivots)
	point := row[k-1:]
	step = exact.Step{Support: in, Vector: vectorOf(point)}
	if _, ok := w.Branches(in, k, step.Vector, nil); ok {
		return step, true
	}

	lifted := slices.IndexFunc(point, func(x *big.Int) bool { return x.Sign() < 0 })
	if lifted < 0 {
		x := witness(zeros(w.Rows))
		for at, i := range in {
			x[i] = point[at]
		}
		w.stop(x)
		return step, false
	}
	row = zeros(2*k - 1)
	for i := 1; i < k; i++ { // minus d'e_lifted
		switch lifted {
		case 0:
			row[i-1].SetInt64(1)
		case i:
			row[i-1].SetInt64(-1)
		}
	}
	eliminate(row, pivots)
	return exact.Step{Support: in, Vector: vectorOf(row[k-1:])}, true
}

// eliminate clears the first entries of a row.
func eliminate(row []*big.Int, pivots [][]*big.Int) {
	last := big.NewInt(1)
	for at, pivot := range pivots {
		rowop.Bareiss(row[at+1:], pivot[at+1:], pivot[at], row[at], last)
		last = pivot[at]
	}
}

func zeros(n int) []*big.Int {
	numbers := make([]*big.Int, n)
	for i := range numbers {
		numbers[i] = new(big.Int)
	}
	return numbers
}

func vectorOf(numbers []*big.Int) exact.Vector {
	fraction.Reduce(numbers)
	return exact.Vector{Large: numbers}
}
