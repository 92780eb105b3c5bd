// Package certificate stores a claim with its evidence, and verifies it: it binds
// the claim to one tensor or SDP, has package proof or duality check the evidence,
// and compares what they prove with the claim. Neither of them imports it.
package certificate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

const formatName = "wtensor-certificate"

var errClaimsNothing = errors.New("the certificate claims nothing")

// Certificate is a claim about one tensor or one SDP with its evidence, as it is stored.
type Certificate struct {
	Format   string         `json:"format"`
	Version  int            `json:"version"`
	Question proof.Question `json:"question"`
	// Lower and Upper are the bounds claimed. One that is absent claims nothing.
	Lower Claim `json:"lower"`
	Upper Claim `json:"upper"`
	// NoEigenvalue claims that there is no real H-eigenvalue.
	NoEigenvalue bool `json:"no_real_eigenvalue,omitempty"`
	// Components claims a lower and an upper bound for each of proof.CheckComponents, from the weights.
	Components [][]Claim `json:"components,omitempty"`
	// Tensor is the Fingerprint of the tensor, or SDP that of the SDP.
	Tensor string `json:"tensor_sha256,omitempty"`
	SDP    string `json:"sdp_sha256,omitempty"`
	// Exact is the fingerprint of the tensor's exact numbers, if the evidence rests on them.
	Exact string `json:"exact_sha256,omitempty"`
	// Reading holds the flags that the tensor's file was read with, for the
	// convenience of whoever reads it again. They choose the tensor, and have no part in the proof.
	Reading json.RawMessage `json:"reading,omitempty"`
	proof.StoredEvidence
	// Points is the evidence about an SDP.
	Points *duality.Evidence `json:"points,omitempty"`
}

// New records a claim, in the earliest version that can hold its
// evidence. An infinite bound is left out.
func New(t *model.Tensor, question proof.Question, lower, upper float64, evidence ...proof.Evidence) *Certificate {
	stored, version := proof.Store(evidence)
	if question == proof.LargestZ || question == proof.SmallestZ {
		version = max(version, 4)
	}
	if t.Edges != nil {
		version = max(version, 5)
	}
	fingerprint, _ := exactFingerprint(stored, t) // the checker has had the numbers
	return &Certificate{
		Format: formatName, Version: version, Question: question, Exact: fingerprint,
		Lower: NewClaim(lower), Upper: NewClaim(upper), NoEigenvalue: proof.NoEigenvalue(lower, upper),
		Tensor: Fingerprint(t), StoredEvidence: stored,
	}
}

func exactFingerprint(s proof.StoredEvidence, t *model.Tensor) (string, error) {
	if !s.IsExact() {
		return "", nil
	}
	f, err := exact.New(t, false, false)
	if err != nil {
		return "", err
	}
	return f.Fingerprint(), nil
}

// Fingerprint returns the SHA-256 of the order, the dimension and the number
// of terms as int64s, then Diagonal, Indices and Coefficients, all little-endian.
// Any Edges follow: their number and their Starts as int64s, Members and Weights.
func Fingerprint(t *model.Tensor) string {
	hash := sha256.New()
	writeAll(hash, []int64{int64(t.Order), int64(t.Dimension()), int64(t.Terms())})
	writeAll(hash, t.Diagonal)
	writeAll(hash, t.Indices)
	writeAll(hash, t.Coefficients)
	if e := t.Edges; e != nil {
		counts := []int64{int64(len(e.Weights))}
		for _, start := range e.Starts {
			counts = append(counts, int64(start))
		}
		writeAll(hash, counts)
		writeAll(hash, e.Members)
		writeAll(hash, e.Weights)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func writeAll[T int32 | int64 | float64](hash io.Writer, values []T) {
	var encoded []byte
	for chunk := range slices.Chunk(values, 1<<12) {
		encoded, _ = binary.Append(encoded[:0], binary.LittleEndian, chunk) // numbers always encode
		_, _ = hash.Write(encoded)                                          // a hash never fails
	}
}

// Verify returns the bounds that the evidence proves for t, or an error if
// they do not imply the bounds claimed.
func (c *Certificate) Verify(t *model.Tensor) (lower, upper float64, err error) {
	if c.Points != nil {
		return 0, 0, errors.New("the certificate is about an SDP, and not a tensor")
	}
	if t, err = c.subject(t); err != nil {
		return 0, 0, err
	}
	target, err := proof.NewProblem(t, c.Question)
	if err != nil {
		return 0, 0, err
	}
	if err := c.verifyComponents(t); err != nil {
		return 0, 0, err
	}
	if fingerprint, err := exactFingerprint(c.StoredEvidence, t); err != nil || c.Exact != fingerprint {
		return 0, 0, cmp.Or(err, errors.New("the certificate is for a tensor whose exact numbers differ"))
	}
	if c.Lower == "" && c.Upper == "" && !c.NoEigenvalue {
		return 0, 0, errClaimsNothing
	}
	// Either rounding gives a true bound, and a stored claim may rest on either.
	for _, fused := range []bool{false, true} {
		if lower, upper, err = target.Check(context.Background(), c.Evidence(fused)...); err != nil {
			return 0, 0, err
		}
		lower, upper = target.Orient(lower, upper)
		if err = c.followsFrom(lower, upper); err == nil {
			return lower, upper, nil
		}
	}
	return 0, 0, err
}

// subject returns what the evidence speaks of: t as it is, or with its Edges expanded.
func (c *Certificate) subject(t *model.Tensor) (*model.Tensor, error) {
	if c.Tensor == Fingerprint(t) {
		return t, nil
	}
	if expanded, err := t.Expand(); err == nil && expanded != t {
		return c.subject(expanded)
	}
	return nil, errors.New("the certificate is for another tensor")
}

func (c *Certificate) followsFrom(lower, upper float64) error {
	if c.NoEigenvalue && !proof.NoEigenvalue(lower, upper) {
		return errors.New("the certificate claims that there is no real eigenvalue but does not prove it")
	}
	return checkClaims(c.Lower, c.Upper, lower, upper)
}

// ClaimComponents adds a claim about each component, in the order of proof.CheckComponents.
func (c *Certificate) ClaimComponents(bounds [][2]float64) {
	for _, b := range bounds {
		c.Components, c.Version = append(c.Components, []Claim{NewClaim(b[0]), NewClaim(b[1])}), max(c.Version, 5)
	}
}

func (c *Certificate) verifyComponents(t *model.Tensor) error {
	if len(c.Components) == 0 {
		return nil
	}
	proved, err := proof.CheckComponents(context.Background(), t, c.Weights)
	if err != nil {
		return err
	}
	if len(proved) != len(c.Components) || c.Question != proof.Largest {
		return fmt.Errorf("the certificate claims %d components for the question %q, but the largest H-eigenvalue has %d", len(c.Components), c.Question, len(proved))
	}
	for i, claimed := range c.Components {
		if len(claimed) != 2 {
			return fmt.Errorf("component %d has not one lower and one upper bound", i)
		}
		if err := checkClaims(claimed[0], claimed[1], proved[i].Lower, proved[i].Upper); err != nil {
			return fmt.Errorf("component %d: %w", i, err)
		}
	}
	return nil
}
