package proof

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// LatestVersion is the newest version of the certificate's file.
const LatestVersion = 6

// StoredEvidence lists the keys under which a certificate holds each kind of
// Evidence. A new kind gets a key, a case in each function below, and a version.
// It is in this package because only here does the lint see a missing case.
type StoredEvidence struct {
	Vector    wide.Vector `json:"vector,omitzero"`
	Enclosure *Enclosure  `json:"eigenpair,omitempty"`
	Parts     []Part      `json:"parts,omitempty"`
	Weights   wide.Vector `json:"weights,omitzero"`
	Unfolded  wide.Vector `json:"unfolding_weights,omitzero"`
	Weighted  []Weighted  `json:"polynomial_weights,omitempty"`
	// The rest is about exact numbers.
	Point        []*big.Int       `json:"point,omitempty"`
	ExactWeights []*big.Int       `json:"exact_weights,omitempty"`
	Identities   []exact.Identity `json:"identities,omitempty"`
	Faces        *exact.Faces     `json:"faces,omitempty"`
}

// Store also returns the earliest version that can hold the evidence, which
// must have at most one piece for each side.
func Store(evidence []Evidence) (s StoredEvidence, version int) {
	version = 1
	for _, e := range evidence {
		switch e := e.(type) {
		case Vector:
			s.Vector = e.X
		case Eigenpair:
			s.Vector, s.Enclosure = e.X, &e.Enclosure
		case Unfolded:
			s.Unfolded, version = e.W, max(version, 4)
		case PolynomialWeights:
			s.Weights, s.Weighted, version = e.W, e.Components, max(version, 5)
		case Point:
			s.Point = e.X
		case ExactWeights:
			s.ExactWeights = e.W
		case Identities:
			s.Identities = e.All
		case Faces:
			s.Faces = e.Faces
		case Weights:
			s.Weights, s.Parts = e.W, e.Parts
			if slices.ContainsFunc(e.Parts, func(p Part) bool { return len(p.Scales) > 0 }) {
				version = max(version, 2)
			}
			if slices.ContainsFunc(e.Parts, Part.NeedsFactor) {
				version = max(version, 4)
			}
		}
	}
	if s.IsExact() {
		version = max(version, 5)
	}
	return s, version
}

// IsExact reports whether any of the evidence rests on exact numbers.
func (s StoredEvidence) IsExact() bool {
	return s.Point != nil || s.ExactWeights != nil || s.Identities != nil || s.Faces != nil
}

// Evidence undoes Store. With fused, Weights round as the first release did on arm64.
func (s StoredEvidence) Evidence(fused bool) []Evidence {
	all := []Evidence{Weights{W: s.Weights, Parts: s.Parts, fused: fused}}
	switch {
	case s.Unfolded.Len() > 0:
		all[0] = Unfolded{s.Unfolded}
	case len(s.Weighted) > 0:
		all[0] = PolynomialWeights{s.Weights, s.Weighted}
	case s.ExactWeights != nil:
		all[0] = ExactWeights{s.ExactWeights}
	case s.Identities != nil:
		all[0] = Identities{s.Identities}
	case s.Faces != nil:
		all[0] = Faces{s.Faces}
	}
	switch {
	case s.Point != nil:
		all = append(all, Point{s.Point})
	case s.Vector.Len() == 0:
	case s.Enclosure != nil:
		all = append(all, Eigenpair{s.Vector, *s.Enclosure})
	default:
		all = append(all, Vector{s.Vector})
	}
	return all
}
