package proof

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// The evidence in this file is about the input's exact numbers, and package exact
// checks it. Its form is minus the Problem's, so it is nonnegative if the largest
// eigenvalue is at most zero. For a margin it is in the user's variables.

// Point bounds the largest eigenvalue from below: by zero if the form vanishes
// at X, and for a margin also by its quotient there.
type Point struct{ X []*big.Int }

// Kinds implements Evidence.
func (Point) Kinds() Kinds { return EvenH | OddH | EvenZ | OddZ | Copositivity }

func (p Point) bounds(_ context.Context, t Problem) (lower, upper float64, err error) {
	f, err := t.Form()
	if err != nil {
		return 0, 0, err
	}
	value, stationary, err := f.At(p.X)
	switch hasQuotient := t.Is(EvenH | EvenZ | OddZ | Copositivity); {
	case err != nil:
		return 0, 0, err
	case value.Sign() == 0 && (hasQuotient || stationary):
		return 0, math.Inf(1), nil
	case value.Sign() >= 0 || !f.Orthant:
		return 0, 0, errors.New("the point is neither a zero nor a witness")
	}
	norm := new(big.Int)
	for _, entry := range p.X {
		norm.Add(norm, new(big.Int).Exp(entry, big.NewInt(int64(f.Order)), nil))
	}
	quotient, _ := value.Quo(value, new(big.Rat).SetInt(norm)).Float64()
	return max(0, -interval.Printable(interval.Up(quotient))), math.Inf(1), nil
}

// ExactWeights bound it from above by zero, as Weights do with no rounding.
type ExactWeights struct{ W []*big.Int }

// Kinds implements Evidence.
func (ExactWeights) Kinds() Kinds { return EvenH | OddH | EvenZ | Copositivity }

func (w ExactWeights) bounds(_ context.Context, t Problem) (lower, upper float64, err error) {
	f, err := t.Form()
	if err == nil {
		err = f.CheckWeights(w.W)
	}
	return math.Inf(-1), 0, err
}

// Identities bound it from above by zero, with exact sums of squares. For a
// margin they are in the Problem's variables, the square roots of the user's.
type Identities struct{ All []exact.Identity }

// Kinds implements Evidence.
func (Identities) Kinds() Kinds { return EvenH | OddH | EvenZ | OddZ | Copositivity }

func (s Identities) bounds(ctx context.Context, t Problem) (lower, upper float64, err error) {
	f, err := t.Form()
	if err == nil {
		err = (&exact.Form{Tensor: t.Tensor, Numbers: f.Numbers}).CheckSquares(ctx, s.All)
	}
	return math.Inf(-1), 0, err
}

// Faces bound the margin of a matrix by their level.
type Faces struct{ *exact.Faces }

// Kinds implements Evidence.
func (Faces) Kinds() Kinds { return Copositivity }

func (s Faces) bounds(ctx context.Context, t Problem) (lower, upper float64, err error) {
	f, err := t.Form()
	if err == nil {
		err = f.CheckFaces(ctx, s.Faces)
	}
	return math.Inf(-1), interval.Printable(-s.Level), err
}
