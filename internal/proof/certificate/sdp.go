package certificate

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/model/sdp"
)

// sdpVersion is the first version that holds a proof about an SDP.
const sdpVersion = 3

// NewSDP records a claim about a valid SDP.
func NewSDP(p *sdp.Problem, question duality.Question, lower, upper float64, evidence duality.Evidence) *Certificate {
	return &Certificate{
		Format: formatName, Version: sdpVersion, Question: proof.Question(question),
		Lower: NewClaim(lower), Upper: NewClaim(upper), SDP: fingerprintSDP(duality.Enclose(p.Blocks, p.C, p.Entries)), Points: &evidence,
	}
}

// fingerprintSDP does not depend on the order of a file's entries, nor on its zeros.
func fingerprintSDP(p *duality.Program) string {
	integers, numbers := []int64{int64(len(p.Blocks)), int64(len(p.C)), int64(len(p.Entries))}, []float64{}
	for _, size := range p.Blocks {
		integers = append(integers, int64(size))
	}
	for _, c := range p.C {
		numbers = append(numbers, c.Mid+0)
	}
	for _, e := range p.Entries {
		integers, numbers = append(integers, int64(e.Matrix), int64(e.Row), int64(e.Col)), append(numbers, e.Value.Mid)
	}
	hash := sha256.New()
	writeAll(hash, integers)
	writeAll(hash, numbers)
	return hex.EncodeToString(hash.Sum(nil))
}

// VerifySDP is Verify for a valid SDP. A proof of infeasibility has infinite bounds.
func (c *Certificate) VerifySDP(p *sdp.Problem, threads int) (lower, upper float64, err error) {
	if c.Points == nil {
		return 0, 0, errors.New("the certificate is not about an SDP")
	}
	if err := duality.Fits(p.Blocks, len(p.Entries)); err != nil {
		return 0, 0, err
	}
	program, question := duality.Enclose(p.Blocks, p.C, p.Entries), duality.Question(c.Question)
	if c.SDP != fingerprintSDP(program) {
		return 0, 0, errors.New("the certificate is for another SDP")
	}
	if question == duality.Optimum && c.Lower == "" && c.Upper == "" {
		return 0, 0, errClaimsNothing
	}
	if lower, upper, err = duality.Check(context.Background(), program, question, *c.Points, threads); err != nil {
		return 0, 0, err
	}
	return lower, upper, c.followsFrom(lower, upper)
}
