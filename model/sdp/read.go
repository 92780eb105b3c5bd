package sdp

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// ReadProblem reads a valid problem in SDPA's sparse or dense format. The name
// goes into error messages and, if it ends in .dat-s or .dat before any .gz, says
// which format to expect; otherwise the content decides. A file with one of
// SCIP-SDP's sections *INTEGER and *RANK1 is refused.
func ReadProblem(r io.Reader, name string) (*Problem, error) {
	s, err := newScanner(r, name)
	if err != nil {
		return nil, err
	}
	if err := refuseExtensions(*s); err != nil {
		return nil, err
	}
	p, err := readProblem(*s, false)
	if err != nil {
		// The format lets any text follow the number of blocks, but some files put the sizes there.
		if p, again := readProblem(*s, true); again == nil {
			return p, nil
		}
	}
	return p, err
}

func readProblem(s scanner, sizesFollowCount bool) (*Problem, error) {
	p, err := readHeader(&s, sizesFollowCount)
	if err != nil {
		return nil, err
	}
	if p.Entries, err = readBody(&s, p, filepath.Ext(strings.TrimSuffix(strings.ToLower(s.name), ".gz"))); err != nil {
		return nil, err
	}
	return p, nil
}

// scipSection matches a section of SCIP-SDP's: its name, and then a first index.
var scipSection = lazy.Regexp(`\A\*(?:(INTEGER|RANK1)\b[^\r\n]*|[ \t]*((?i:INTEGER|RANK1))[ \t,;]*)[\r\n]\s*` +
	`(?:\*[^\d\r\n]*[\r\n]\s*){0,10}\*[ \t]*\d`)

// refuseExtensions finds the constraints that are written to look like comments.
func refuseExtensions(s scanner) error {
	for at := 0; ; at++ {
		next := bytes.IndexByte(s.rest[at:], '*')
		if next < 0 {
			return nil
		}
		at += next
		found := scipSection().FindSubmatch(s.rest[at:min(at+1000, len(s.rest))])
		if found == nil {
			continue
		}
		section, demand := strings.ToUpper(string(found[1])+string(found[2])), "variables that must be integers"
		if section == "RANK1" {
			demand = "blocks that must have rank 1"
		}
		s.rest = s.rest[:at]
		for s.more() { // counts the lines
			s.skipLine()
		}
		return fault.At(s.name, s.line, "the section *%s lists %s, which no SDP can demand; "+
			"use a solver such as SCIP-SDP, or delete this line to solve the relaxation, whose optimum is only a lower bound on yours", section, demand)
	}
}

func readHeader(s *scanner, sizesFollowCount bool) (*Problem, error) {
	if !s.more() {
		return nil, s.errorf("the file holds no SDP; it should start with the number of constraints")
	}
	m, err := s.count("the number of constraints")
	if err != nil {
		return nil, err
	}
	if m < 0 {
		return nil, s.errorf("the number of constraints is %d; it cannot be negative", m)
	}
	s.skipLine()
	p := &Problem{}
	if p.Blocks, err = readBlocks(s, sizesFollowCount); err != nil {
		return nil, err
	}
	if err := s.refuseOverflow(int(m)); err != nil {
		return nil, err
	}
	// Slices grow as numbers arrive, so that a wrong header cannot exhaust memory.
	for range m {
		c, err := s.finiteNumber("a number of the vector c")
		if err != nil {
			return nil, err
		}
		p.C = append(p.C, c)
	}
	if s.skipWords(); s.moreOnLine() {
		return nil, s.errorf("the vector c does not end with a line after %d numbers; it needs one for each constraint", m)
	}
	return p, nil
}

func readBlocks(s *scanner, sizesFollowCount bool) ([]int, error) {
	count, err := s.count("the number of blocks")
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, s.errorf("the number of blocks is %d; there must be at least one", count)
	}
	if !sizesFollowCount {
		s.skipLine()
	}
	s.more() // past any comments
	var blocks []int
	for range count {
		size, err := s.integer("a block size")
		if err != nil {
			return nil, err
		}
		blocks = append(blocks, int(size))
	}
	if s.skipWords(); s.moreOnLine() {
		return nil, s.errorf("the block sizes do not end with a line after %d numbers; give one for each block", count)
	}
	if err := checkBlocks(blocks); err != nil {
		return nil, s.errorf("%w", err)
	}
	return blocks, nil
}

func readBody(s *scanner, p *Problem, extension string) ([]Entry, error) {
	sparseScanner, denseScanner := *s, *s
	sparse, sparseErr := sparseScanner.entries(p, len(p.C)+1, p.checkEntry)
	if extension == ".dat-s" {
		return sparse, sparseErr
	}
	dense, denseErr := readDense(&denseScanner, p)
	switch {
	case denseErr == nil && (sparseErr != nil || extension == ".dat"):
		return dense, nil //nolint:nilerr // A dense file does not read as a sparse one.
	case denseErr == nil:
		return nil, fault.At(s.name, 0, "the file reads both as sparse and as dense, which are two different SDPs; "+
			"give it a name that ends in .dat-s if it is sparse, or in .dat if it is dense")
	case sparseErr != nil && !startsSparse(*s):
		return nil, denseErr
	// Sparse files are often named .dat too: believe the reading that got further.
	case extension == ".dat" && len(sparse) == 0 && len(denseScanner.rest) <= len(sparseScanner.rest):
		return nil, denseErr
	}
	return sparse, sparseErr
}

// startsSparse reports whether the next line looks like one sparse entry.
func startsSparse(s scanner) bool {
	s.more()
	line := s.line
	_, err := s.entry()
	return err == nil && s.last == line && !s.moreOnLine()
}

func readDense(s *scanner, p *Problem) ([]Entry, error) {
	var entries []Entry
	var err error
	for matrix := range len(p.C) + 1 {
		for block, size := range p.Blocks {
			at := Entry{Matrix: int32(matrix), Block: int32(block)}
			if entries, err = appendDenseBlock(entries, s, at, size); err != nil {
				return nil, err
			}
		}
	}
	if s.token() != nil {
		return nil, s.errorf("the file goes on after its %d dense matrices; check the sizes in the header", len(p.C)+1)
	}
	return entries, nil
}

// appendDenseBlock reads one block of the matrix that e names.
func appendDenseBlock(entries []Entry, s *scanner, e Entry, size int) ([]Entry, error) {
	var values []float64
	for k := range max(-size, size*max(size, 0)) {
		v, err := s.finiteNumber("an element of a dense matrix")
		if err != nil {
			return nil, err
		}
		values = append(values, v)
		row, col := k, k
		if size > 0 {
			row, col = k/size, k%size
		}
		if row > col && v != values[col*size+row] {
			return nil, s.errorf("block %d of matrix %d is not symmetric at (%d, %d); "+
				"correct the wrong one, or give both their mean, which is the same in every product with Y",
				e.Block+1, e.Matrix, row+1, col+1)
		}
		if row <= col && v != 0 {
			e.Row, e.Col, e.Value = int32(row), int32(col), v
			entries = append(entries, e)
		}
	}
	s.skipWords()
	return entries, nil
}
