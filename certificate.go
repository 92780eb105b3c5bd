package wtensor

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Certificate is the evidence for a Result's bounds, or for a Proof about an SDP.
// docs/reference/certificates.md describes its file.
type Certificate struct {
	// Reading records how the tensor's file was read, so that whoever verifies
	// it need not repeat the options. They can change which tensor a file gives,
	// so look at them before you use those of someone else's certificate.
	Reading ReadOptions

	stored *certificate.Certificate
}

// Proved is what a Certificate proves.
type Proved struct {
	// Question is "largest" or "smallest" for an H-eigenvalue, "largest-z" or
	// "smallest-z" for a Z-eigenvalue, or "copositivity-margin". For an SDP it is
	// "sdp-optimum", or with infinite bounds "primal-infeasible" or "dual-infeasible".
	Question string
	// Lower and Upper are one and the same infinity if there is no real eigenvalue.
	Lower, Upper float64
}

var errEmptyCertificate = errors.New("the certificate is empty; take one from a Result, a Proof or from ReadCertificate")

// Certificate returns the proof of the result's bounds.
func (r *Result) Certificate() *Certificate {
	if r.tensor == nil {
		return &Certificate{}
	}
	stored := certificate.New(r.tensor, r.question, r.Lower, r.Upper, r.evidence...)
	stored.ClaimComponents(r.componentClaims)
	return &Certificate{stored: stored}
}

// ReadCertificate reads what Write stored, in this release or an earlier one.
func ReadCertificate(r io.Reader) (*Certificate, error) {
	stored, err := certificate.Read(r)
	if err != nil {
		return nil, err
	}
	c := &Certificate{stored: stored}
	if stored.Reading != nil {
		if err := certificate.Decode(stored.Reading, &c.Reading); err != nil {
			return nil, fmt.Errorf("the certificate's reading options are damaged: %w", err)
		}
	}
	return c, nil
}

// Write stores the certificate as JSON.
func (c *Certificate) Write(w io.Writer) (err error) {
	if c == nil || c.stored == nil {
		return errEmptyCertificate
	}
	stored := *c.stored
	if !c.IsSDP() {
		if stored.Reading, err = json.Marshal(c.Reading); err != nil {
			return err
		}
	}
	return stored.Write(w)
}

// Verify checks the certificate against t, with no solver. It fails unless the
// evidence proves all that the certificate claims.
func (c *Certificate) Verify(t *model.Tensor) (Proved, error) {
	if c == nil || c.stored == nil {
		return Proved{}, errEmptyCertificate
	}
	if err := t.Validate(); err != nil {
		return Proved{}, err
	}
	lower, upper, err := c.stored.Verify(t)
	if err != nil {
		return Proved{}, err
	}
	return Proved{string(c.stored.Question), lower, upper}, nil
}

// IsSDP reports whether the certificate is one for VerifySDP.
func (c *Certificate) IsSDP() bool { return c != nil && c.stored != nil && c.stored.Points != nil }

// VerifySDP is Verify for a certificate about the SDP p.
func (c *Certificate) VerifySDP(p *sdp.Problem) (Proved, error) {
	if c == nil || c.stored == nil {
		return Proved{}, errEmptyCertificate
	}
	if err := p.Validate(); err != nil {
		return Proved{}, err
	}
	lower, upper, err := c.stored.VerifySDP(p, machine.Cores())
	if err != nil {
		return Proved{}, err
	}
	return Proved{string(c.stored.Question), lower, upper}, nil
}
