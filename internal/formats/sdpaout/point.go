package sdpaout

import (
	"bytes"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model/sdp"
)

const otherProblem = "check that this is a result for that problem"

// point reads xVec, xMat and yMat, and returns the digits of the coarsest.
func (f *file) point(p *sdp.Problem) (*sdp.Solution, int, error) {
	solution, digits := &sdp.Solution{}, math.MaxInt
	for i, into := range []*[]float64{&solution.X, &solution.Slack, &solution.Y} {
		s := &scanner{name: f.name, key: pointKeys[i], field: f.fields[pointKeys[i]]}
		if string(s.peek()) == notPrinted {
			continue
		}
		if into == &solution.X {
			*into = make([]float64, len(p.C))
			s.list(*into)
		} else {
			*into = s.matrix(p)
		}
		if s.err != nil {
			return nil, 0, s.err
		}
		digits = min(digits, s.digits)
	}
	if solution.X == nil {
		return nil, 0, nil
	}
	return solution, digits, nil
}

// scanner reads the nested lists after one key. It keeps its first error.
type scanner struct {
	field
	name, key string
	block     int // counts from one, and is zero outside the blocks
	digits    int // the most in any number so far
	err       error
}

// matrix reads a list of blocks. A diagonal block is a list of numbers, and so
// is a block of size one. Any other is a list of rows.
func (s *scanner) matrix(p *sdp.Problem) []float64 {
	offsets := p.Offsets()
	length := offsets[len(p.Blocks)]
	// Two matrices, and two more to check them with.
	if err := machine.Fits(4 * 8 * float64(length)); err != nil {
		s.err = fault.At(s.name, s.line, "reading %s %w; use a machine with more, or set XPrint and YPrint to NOPRINT to have only its objective judged", s.key, err)
		return nil
	}
	matrix, lines := make([]float64, length), make([]int, len(p.Blocks))
	s.sequence(len(p.Blocks), "blocks", func(b int) {
		s.block, lines[b] = b+1, s.line
		if n, block := p.Blocks[b], matrix[offsets[b]:offsets[b+1]]; n > 1 {
			s.sequence(n, "rows", func(i int) { s.list(block[i*n : (i+1)*n]) })
		} else {
			s.list(block)
		}
		s.block = 0
	})
	// Rounding may set the triangles a little apart, but only an edit sets them far.
	rounding := 2 * math.Pow10(1-min(4, s.digits)) * floats.Norm(matrix, math.Inf(1))
	for b, n := range p.Blocks {
		if !symmetrise(matrix[offsets[b]:], n, rounding) {
			s.block, s.line = b+1, lines[b]
			s.fail("is not symmetric; %s", unedited)
		}
	}
	return matrix
}

// symmetrise copies the upper triangle over the lower, if they are that close.
func symmetrise(block []float64, n int, tolerance float64) bool {
	for i := range n {
		for j := range i {
			if math.Abs(block[i*n+j]-block[j*n+i]) > tolerance {
				return false
			}
			block[i*n+j] = block[j*n+i]
		}
	}
	return true
}

func (s *scanner) list(into []float64) {
	s.sequence(len(into), "numbers in a row", func(i int) {
		word := s.next()
		if string(word) == "{" {
			s.fail("is a full matrix, but the problem has a diagonal one or a single number there; %s", otherProblem)
		} else if value, digits, err := parseNumber(word); err != nil {
			s.fail("%w", err)
		} else {
			into[i], s.digits = value, max(s.digits, digits)
		}
	})
}

// sequence reads braces around n items, which it calls what.
func (s *scanner) sequence(n int, what string, item func(i int)) {
	if word := s.next(); string(word) != "{" {
		s.fail("holds %.40q where the problem calls for a list in braces; %s", word, otherProblem)
	}
	for i := 0; i < n && s.err == nil; i++ {
		if string(s.peek()) == "}" {
			s.fail("has too few %s: %d, where the problem has %d; %s", what, i, n, otherProblem)
			return
		}
		item(i)
	}
	if string(s.next()) != "}" {
		s.fail("has more %s than the problem's %d; %s", what, n, otherProblem)
	}
}

// peek skips spaces and commas, and returns the brace or word that follows.
func (s *scanner) peek() []byte {
	for len(s.rest) > 0 && isSeparator(s.rest[0]) {
		if s.rest[0] == '\n' && len(s.rest) > 1 {
			s.line++
		}
		s.rest = s.rest[1:]
	}
	for i, c := range s.rest {
		if c == '{' || c == '}' || isSeparator(c) {
			return s.rest[:max(1, i)]
		}
	}
	return s.rest
}

func isSeparator(c byte) bool { return c <= ' ' || c == ',' }

func (s *scanner) next() []byte {
	word := s.peek()
	// Only a closing brace shows that the last word of a file is whole.
	if s.rest = s.rest[len(word):]; len(s.rest) == 0 && !bytes.Equal(word, []byte("}")) {
		s.fail("stops at the end of the file; %s", cutOff)
	}
	return word
}

func (s *scanner) fail(format string, args ...any) {
	if s.err != nil {
		return
	}
	subject := s.key
	if s.block > 0 {
		subject = fmt.Sprintf("block %d of %s", s.block, s.key)
	}
	s.err = fault.At(s.name, s.line, "%s %w", subject, fmt.Errorf(format, args...))
}
