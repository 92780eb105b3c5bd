package entries

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// stackAxes puts the axes that index the tensors first. MATLAB has them last.
func stackAxes(sizes []int64, matlab bool) []int64 {
	if sizes = slices.Clone(sizes); matlab {
		slices.Reverse(sizes)
	}
	return sizes
}

// equalAxes counts the axes at the end that have one size.
func equalAxes(axes []int64) (count int) {
	for count < len(axes) && axes[len(axes)-1-count] == axes[len(axes)-1] {
		count++
	}
	return count
}

// isStack reports whether an array has the shape of a stack.
func isStack(sizes []int64, matlab bool) bool {
	return len(sizes) > 2 && equalAxes(stackAxes(sizes, matlab)) >= 2
}

// chooseShape settles which axes are the tensor's, and goes to the first tensor.
func (s *Stack) chooseShape() error {
	a := s.array
	matlab := a.Container == source.MAT
	axes := stackAxes(a.sizes, matlab)
	equal := min(equalAxes(axes), model.MaxOrder)
	most := min(equal, len(axes)-1)
	// MATLAB drops a last axis of size 1, so that its stack of one tensor is that tensor.
	alone := matlab && equal == len(axes)
	order := cmp.Or(a.Options.Order, most)
	if alone && equal == 2 {
		order = cmp.Or(a.Options.Order, 2)
	}
	switch {
	case slices.Contains(axes, 0):
		return a.Errorf(0, "the array has the sizes %s, and so holds no tensor; save one that does", shape(a.sizes))
	case most < 2 && !alone:
		return a.errNoStack()
	case order > most && (!alone || order > equal):
		return fault.Inapplicable(a.Errorf(0, "the sizes %s make no stack of tensors of order %d; drop %v, or correct it", shape(a.sizes), order, option.Order), option.Order)
	}
	if err := a.checkLength(); err != nil {
		return err
	}
	other := ""
	if a.Options.Order == 0 && order > 2 {
		other = fmt.Sprintf("; for tensors of another order, pass %v", option.Order)
		if err := s.checkOrder(order); err != nil {
			return err
		}
	}
	if a.Options.Order == 0 && alone && order < equal {
		if err := s.checkAlone(equal); err != nil {
			return err
		}
	}
	if err := s.start(order); err != nil {
		return err
	}
	flattened := ""
	if len(s.leading) > 1 {
		flattened = ", counted as NumPy's reshape does, with the last index running fastest"
		if matlab {
			flattened = ", counted as MATLAB's reshape does, with the first index running fastest"
		}
	}
	a.Notef("read the array of sizes %s as %s of order %d and dimension %d%s%s", shape(a.sizes), source.Count(s.Count, "tensor", "tensors"), order, s.size, flattened, other)
	return nil
}

func (s *stored) errNoStack() error {
	matlab := s.Container == source.MAT
	axes, where, move := stackAxes(s.sizes, matlab), "last", "move the axis that counts the tensors to the front, with numpy.moveaxis"
	if matlab {
		where, move = "first", "move the axis that counts the tensors to the end, with permute"
	}
	remedy := "save the tensors in full"
	switch {
	case len(axes) == 2 && axes[0] == axes[1]:
		remedy = fmt.Sprintf("drop %v if it is one matrix", option.Stack)
	case len(axes) > 3 && axes[len(axes)-1] == 1:
		remedy = "drop the axis of size 1, with squeeze"
	case isStack(s.sizes, !matlab):
		remedy = move
	}
	if len(axes) >= 2 {
		remedy += fmt.Sprintf(". If each tensor is packed into a list of its distinct entries, save those as a CSV table with their names in its first row, "+
			"and pass it with %v beside the form, such as Dxx*x^2 + 2*Dxy*x*y + Dyy*y^2", option.CSV)
	}
	return s.Errorf(0, "the array has the sizes [%s], and a stack needs two or more %s axes of one size beside those that count the tensors; %s", shape(s.sizes), where, remedy)
}

// checkOrder refuses an order at which the first tensors are not symmetric, while they
// are at a lower one. Then an axis of the image happens to have the tensor's size.
func (s *Stack) checkOrder(order int) error {
	const enough, farthest = 32, 256 << 20
	if s.array.Entries != "" {
		return nil
	}
	if err := s.start(order); err != nil {
		return err
	}
	lower := order
	for seen := 0; seen < enough && s.next < s.Count && s.next < farthest/s.rowBytes()+1; {
		raw, err := s.Next()
		if err != nil {
			return err
		}
		switch axes := s.symmetricAxes(s.array.decode(raw), s.firstFastest && s.strided != nil); axes {
		case order:
			return nil
		case 0, 1:
		default:
			lower, seen = min(lower, axes), seen+1
		}
	}
	if lower == order {
		return nil
	}
	return s.array.Errorf(0, "the sizes %s suggest tensors of order %d, but these are symmetric only in %d of their axes; pass %s if the other axes count the tensors, or %s: %s",
		shape(s.array.sizes), order, lower, option.Order.With(lower), option.Entries.With("symmetrize"), symmetricPart)
}

// checkAlone refuses an array of MATLAB's that is symmetric as a whole.
func (s *Stack) checkAlone(order int) error {
	if err := s.start(order); err != nil {
		return err
	}
	raw, err := s.Next()
	if err != nil || s.symmetricAxes(s.array.decode(raw), false) < order {
		return err
	}
	return s.array.Errorf(0, "the array of sizes %s is symmetric as a whole, and MATLAB saves a stack of one tensor so; pass %s if it is one tensor, or %s if it is %d",
		shape(s.array.sizes), option.Order.With(order), option.Order.With(order-1), s.size)
}

// symmetricAxes counts the fastest axes of an array in which it is symmetric, or the
// slowest. It returns 0 for an array that is zero or not finite, which shows nothing.
func (y *layout) symmetricAxes(floats []float64, slowest bool) int {
	largest := max(slices.Max(floats), -slices.Min(floats))
	if largest == 0 || math.IsNaN(largest) || math.IsInf(largest, 0) {
		return 0
	}
	indices := make([]int32, y.order)
	// Swaps of neighbours generate all permutations.
	for count := 1; count < y.order; count++ {
		axis := y.order - 1 - count
		if slowest {
			axis = count - 1
		}
		stride := int(math.Round(math.Pow(float64(y.size), float64(y.order-2-axis))))
		for place, x := range floats {
			tuples.At(indices, place, y.size)
			mirror := floats[place+int(indices[axis+1]-indices[axis])*(y.size-1)*stride]
			if math.Abs(x-mirror) > max(y.rounding.own*max(math.Abs(x), math.Abs(mirror)), y.rounding.largest*largest) {
				return count
			}
		}
	}
	return y.order
}

// isBinary reports whether the file's format can hold a stack.
func (l *list) isBinary() bool {
	return l.Container == source.NPY || l.Container == source.NPZ || l.Container == source.MAT
}

func stackAdvice() string {
	return option.Either(fmt.Sprintf("pass %v to eig, copositive or verify", option.Stack), "read each tensor by itself")
}

// mayBeStack reports whether an array that is not symmetric has symmetric slices.
// It assumes so if there are too many entries to tell.
func (l *list) mayBeStack() bool {
	if !l.isBinary() || l.grid == nil || l.Order < 3 {
		return false
	}
	kept := l.original.kept
	if kept == nil || l.grid.total > 8*unrounded.Limit {
		return true
	}
	floats := make([]float64, l.grid.total)
	for k, value := range kept.Values {
		place := 0
		for _, index := range kept.Term(k) {
			place = place*int(l.size) + int(index)
		}
		floats[place] = value.Float
	}
	y := layout{order: l.Order, size: int(l.size), rounding: l.rounding}
	return y.symmetricAxes(floats, l.grid.firstFastest && l.Container != source.MAT) == l.Order-1
}
