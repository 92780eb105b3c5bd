package proof

import (
	"context"
	"errors"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/model"
)

// ErrNotDefinite says that a Part's matrix did not pass the Cholesky test.
var ErrNotDefinite = errors.New("a matrix in it is not proved positive definite")

// RoomToSpare is the multiple of its error bound with which a new Part must
// pass, so that it passes with one on any other machine.
const RoomToSpare = 3

// factored records what Prove has shown, so that no check factors it again.
type factored struct {
	tensor  *model.Tensor
	claim   Part
	threads int
}

// NeedsFactor reports whether the Part is proved by Cholesky factors.
func (p Part) NeedsFactor() bool { return p.Gram != nil || p.Matrix }

// Prove checks a new Part that NeedsFactor, and returns it marked as checked.
func Prove(ctx context.Context, t *model.Tensor, p Part, threads int) (Part, error) {
	if err := p.validate(t, make([]bool, t.Terms())); err != nil {
		return Part{}, err
	}
	if err := p.factor(ctx, t, threads, RoomToSpare); err != nil {
		return Part{}, err
	}
	claim := Part{Terms: slices.Clone(p.Terms), Variables: slices.Clone(p.Variables), Scales: slices.Clone(p.Scales), Level: p.Level, Shares: slices.Clone(p.Shares)}
	p.factored = &factored{t, claim, threads}
	return p, nil
}

// checkFactor factors the Part, unless Prove has shown the same inequality for t.
func (p Part) checkFactor(ctx context.Context, t *model.Tensor) error {
	f := p.factored
	switch {
	case f == nil:
		return p.factor(ctx, t, machine.Cores(), 1)
	case f.tensor == t && (p.Terms == nil) == (f.claim.Terms == nil) && slices.Equal(p.Terms, f.claim.Terms) && slices.Equal(p.Variables, f.claim.Variables) &&
		slices.Equal(p.Scales, f.claim.Scales) && p.Level == f.claim.Level && slices.Equal(p.Shares, f.claim.Shares):
		return nil
	}
	return p.factor(ctx, t, f.threads, 1)
}

func (p Part) factor(ctx context.Context, t *model.Tensor, threads int, room float64) error {
	crew := team.New(ctx, max(threads, 1))
	defer crew.Close()
	if p.Gram != nil {
		return p.Gram.check(p.expand(t), dense.NewEngine(crew), room)
	}
	return p.checkMatrix(t, dense.NewEngine(crew), room)
}

// orNotDefinite turns the answer of the Cholesky test into an error.
func orNotDefinite(passed bool, err error) error {
	if err == nil && !passed {
		return ErrNotDefinite
	}
	return err
}
