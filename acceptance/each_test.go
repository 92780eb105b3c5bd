package acceptance_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/model"
)

// coupled returns [[1, c], [c, 1]], whose eigenvalues are 1 - c and 1 + c.
func coupled(c float64) *model.Tensor {
	t, _ := model.FromSymmetric(mat.NewSymDense(2, []float64{1, c, c, 1})) // it is symmetric
	return t
}

func endless(yield func(*model.Tensor) bool) {
	for c := 1.0; yield(coupled(c)); {
		c++
	}
}

func TestEachGivesTheBitsOfOneCallInOrder(t *testing.T) {
	var tensors []*model.Tensor
	for i := range 40 {
		tensors = append(tensors, coupled(float64(i)/10-3.05))
	}
	for _, threads := range []int{1, 0} {
		i := 0
		for got, err := range wtensor.Each(t.Context(), wtensor.Copositive, slices.Values(tensors), wtensor.Options{Threads: threads}) {
			alone, aloneErr := wtensor.Copositive(t.Context(), tensors[i], wtensor.Options{})
			if err := errors.Join(err, aloneErr); err != nil {
				t.Fatal(err)
			}
			margin := min(1, 1+float64(i)/10-3.05)
			if got.Lower != alone.Lower || got.Upper != alone.Upper || got.Lower > margin+1e-12 || got.Upper < margin-1e-12 || (got.Verdict == wtensor.IsCopositive) != (margin > 0) {
				t.Errorf("tensor %d with the margin %v: %+v, and alone %+v", i, margin, got, alone)
			}
			i++
		}
		if i != len(tensors) {
			t.Errorf("%d answers", i)
		}
	}
}

func TestEachLosesOnlyTheProblemThatFails(t *testing.T) {
	panics := coupled(5)
	ask := func(ctx context.Context, tensor *model.Tensor, o wtensor.Options) (*wtensor.Result, error) {
		if tensor == panics { // as the loop does, on another goroutine
			return stop.Abandon(ctx, "", func() (*wtensor.Result, error) { panic("a mistake") })
		}
		return wtensor.Eigenvalue(ctx, tensor, o)
	}
	var values []float64
	var errs []error
	for r, err := range wtensor.Each(t.Context(), ask, slices.Values([]*model.Tensor{coupled(1), nil, panics, coupled(2)}), wtensor.Options{}) {
		if errs = append(errs, err); err == nil {
			values = append(values, math.Round(r.Value))
		}
	}
	if !slices.Equal(values, []float64{2, 3}) || !errors.Is(errs[1], wtensor.ErrInput) || errs[2] == nil || !strings.Contains(errs[2].Error(), "a mistake") {
		t.Errorf("got %v and %v", values, errs)
	}
}

func TestEachEndsWithTheErrorOfItsOptionsOrContext(t *testing.T) {
	for _, want := range []error{wtensor.ErrInput, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		o := wtensor.Options{}
		if errors.Is(want, wtensor.ErrInput) {
			o.Kind = "q"
		}
		var errs []error
		for _, err := range wtensor.Each(ctx, wtensor.Eigenvalue, endless, o) {
			errs = append(errs, err)
			cancel()
		}
		if cancel(); len(errs) == 0 || len(errs) > 2 || !errors.Is(errs[len(errs)-1], want) {
			t.Errorf("got %v, want %v last", errs, want)
		}
	}
}

func TestEachHasStoppedWhenTheLoopIsLeft(t *testing.T) {
	var running atomic.Int64
	source := func(yield func(*model.Tensor) bool) {
		running.Add(1)
		defer running.Add(-1)
		endless(yield)
	}
	ask := func(ctx context.Context, tensor *model.Tensor, _ wtensor.Options) (float64, error) {
		running.Add(1)
		defer running.Add(-1)
		if tensor.Coefficients[0] > 2 {
			<-ctx.Done()
		}
		runtime.Gosched()
		return tensor.Coefficients[0], nil
	}
	for first, err := range wtensor.Each(t.Context(), ask, source, wtensor.Options{}) {
		if first != 2 || err != nil {
			t.Errorf("the first answer is %v: %v", first, err)
		}
		break
	}
	if running.Load() != 0 {
		t.Errorf("%d calls are still running", running.Load())
	}
}
