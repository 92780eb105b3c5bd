package proof

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Eigenpair bounds the largest eigenvalue from below, by a real eigenpair that
// is proved to lie near X. Odd order needs it, having no Rayleigh principle.
type Eigenpair struct {
	X wide.Vector
	Enclosure
}

// Enclosure claims an eigenvalue within ValueRadius of Value, whose vector is
// within VectorRadius of X on the support of X, and zero elsewhere. X is taken
// with its largest magnitude in [0.5, 1), and its first largest entry is held fixed.
type Enclosure struct {
	Value        float64 `json:"value"`
	ValueRadius  float64 `json:"value_radius"`
	VectorRadius float64 `json:"vector_radius"`
}

// MaxSupport limits the support of an Eigenpair, whose check takes cubic time.
const MaxSupport = 300

// Kinds implements Evidence.
func (Eigenpair) Kinds() Kinds { return EvenH | OddH | Copositivity }

func (p Eigenpair) bounds(_ context.Context, target Problem) (lower, upper float64, err error) {
	t := target.Tensor
	if err := checkNonzero(p.X, t.Dimension()); err != nil {
		return 0, 0, err
	}
	inside, err := termsOnSupport(t, p.X)
	if err != nil {
		return 0, 0, err
	}
	lower, err = p.enclose(t, inside)
	return -interval.Printable(-lower), math.Inf(1), err
}

// enclose runs Krawczyk's test on F(z) = A x^(m-1) - lambda x^[m-1], whose
// unknowns z are the entries of x with lambda in the place of the fixed one.
// If z - Y F(z) + (I - Y F'(box)) (box - z) lies strictly inside the box, for
// any matrix Y at all, then F has a zero in the box.
func (p Eigenpair) enclose(t *model.Tensor, terms []int32) (lower float64, err error) {
	x := p.X.Floats()
	s := system{tensor: t, terms: terms, place: map[int32]int{}}
	for i, mantissa := range p.X.Mantissa {
		if mantissa != 0 {
			s.place[int32(i)] = len(s.support)
			s.support = append(s.support, int32(i))
			if math.Abs(x[i]) > math.Abs(x[s.support[s.fixed]]) {
				s.fixed = len(s.support) - 1
			}
		}
	}
	n := len(s.support)
	if n > MaxSupport || !(p.ValueRadius > 0 && p.VectorRadius > 0) {
		return 0, errors.New("the eigenpair has too large a support, or a radius that is not positive")
	}
	radius := slices.Repeat([]float64{p.VectorRadius}, n)
	radius[s.fixed] = p.ValueRadius
	point, box := make([]interval.Interval, n), make([]interval.Interval, n)
	for j, i := range s.support {
		point[j] = interval.Point(x[i])
		box[j] = point[j].Add(interval.Between(-p.VectorRadius, p.VectorRadius))
	}
	box[s.fixed] = point[s.fixed]
	values := interval.Point(p.Value).Add(interval.Between(-p.ValueRadius, p.ValueRadius))
	residual, _ := s.evaluate(point, interval.Point(p.Value))
	_, jacobian := s.evaluate(box, values)

	inverse := approximateInverse(jacobian)
	for i := range n {
		var step interval.Interval
		for j := range n {
			step = step.Add(interval.Point(inverse[i][j]).Mul(residual[j]))
			var contraction interval.Interval
			if i == j {
				contraction = interval.Point(-1)
			}
			for k := range n {
				contraction = contraction.Add(interval.Point(inverse[i][k]).Mul(jacobian[k][j]))
			}
			step = step.Add(contraction.Mul(interval.Between(-radius[j], radius[j])))
		}
		if !(step.Magnitude() < radius[i]) {
			return 0, errors.New("no eigenpair is proved within the stated radii")
		}
	}
	return values.Lo, nil
}

// system is the eigenvalue equations on a support.
type system struct {
	tensor         *model.Tensor
	terms, support []int32
	place          map[int32]int
	fixed          int
}

// evaluate returns F and its Jacobian.
func (s system) evaluate(x []interval.Interval, lambda interval.Interval) (residual []interval.Interval, jacobian [][]interval.Interval) {
	n, m := len(x), s.tensor.Order
	residual, jacobian = make([]interval.Interval, n), make([][]interval.Interval, n)
	for j := range jacobian {
		jacobian[j] = make([]interval.Interval, n)
	}
	product := func(c interval.Interval, factors []int, omit int) interval.Interval {
		for position, j := range factors {
			if position != omit {
				c = c.Mul(x[j])
			}
		}
		return c
	}
	addMonomial := func(row int, c interval.Interval, factors []int) {
		residual[row] = residual[row].Add(product(c, factors, -1))
		for position, j := range factors {
			if j != s.fixed {
				jacobian[row][j] = jacobian[row][j].Add(product(c, factors, position))
			}
		}
	}
	for j, i := range s.support {
		pure := slices.Repeat([]int{j}, m-1)
		addMonomial(j, coefficient(s.tensor.Diagonal[i]).Add(lambda.Neg()), pure)
		jacobian[j][s.fixed] = product(interval.Point(-1), pure, -1)
	}
	places := make([]int, m)
	for _, k := range s.terms {
		for position, i := range s.tensor.Term(int(k)) {
			places[position] = s.place[i]
		}
		c := interval.Around(s.tensor.Coefficients[k]/float64(m), coefficientRoundings+1)
		for position, row := range places {
			addMonomial(row, c, slices.Concat(places[:position], places[position+1:]))
		}
	}
	return residual, jacobian
}

// approximateInverse need not be right: a poor one only makes the test fail.
// It is Gauss-Jordan elimination, since a library's kernels differ by machine.
func approximateInverse(a [][]interval.Interval) [][]float64 {
	n := len(a)
	rows := make([][]float64, n) // of the midpoints, and then of the identity
	for i := range rows {
		rows[i] = make([]float64, 2*n)
		for j, entry := range a[i] {
			rows[i][j] = float64(entry.Lo/2) + float64(entry.Hi/2)
		}
		rows[i][n+i] = 1
	}
	for j := range n {
		for i := j + 1; i < n; i++ {
			if math.Abs(rows[i][j]) > math.Abs(rows[j][j]) {
				rows[i], rows[j] = rows[j], rows[i]
			}
		}
		for k := 2*n - 1; k >= j; k-- {
			rows[j][k] /= rows[j][j]
		}
		for i, row := range rows {
			for k := 2*n - 1; k >= j && i != j; k-- {
				row[k] -= float64(row[j] * rows[j][k])
			}
		}
	}
	for i, row := range rows {
		rows[i] = row[n:]
	}
	return rows
}
