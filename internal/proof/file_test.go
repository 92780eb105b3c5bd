package proof_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/model"
)

func moved(c certificate.Claim, by float64) certificate.Claim {
	bound, _ := strconv.ParseFloat(string(c), 64)
	return certificate.NewClaim(bound + by)
}

func sampleFiles(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", "*.json"))
	files := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		parse(t, text)
		files[filepath.Base(path)] = string(text)
	}
	return files
}

func TestEveryKeyAtAnyDepthHasOneSpellingAndOneValue(t *testing.T) {
	for name, text := range sampleFiles(t) {
		tried := map[string]bool{}
		for _, at := range regexp.MustCompile(`"([\w-]+)":`).FindAllStringSubmatchIndex(text, -1) {
			key := text[at[2]:at[3]]
			if tried[key] {
				continue
			}
			tried[key] = true
			for _, keys := range []string{
				key + `":null,"` + key, strings.ToUpper(key), `\u00` + strconv.FormatInt(int64(key[0]), 16) + key[1:] + `":null,"` + key,
				strings.NewReplacer("s", "ſ", "k", "\u212a").Replace(key),
			} {
				if _, err := certificate.Read(strings.NewReader(text[:at[2]] + keys + text[at[3]:])); err == nil && keys != key {
					t.Errorf("%s passes with \"%s\"", name, keys)
				}
			}
		}
		for _, damaged := range []string{text + text, text + "}", strings.Replace(text, "{", `{"verdict":"copositive",`, 1)} {
			if _, err := certificate.Read(strings.NewReader(damaged)); err == nil {
				t.Errorf("%s passes as %.40s ... %s", name, damaged, damaged[len(damaged)-10:])
			}
		}
	}
}

func TestBracesAndColonsInAStringAreNoKeys(t *testing.T) {
	_, text := load(t, "weights")
	edited := bytes.Replace(text, []byte(`"reading":{}`), []byte(`"reading" : {"array":"}\"X\":{\\"}`), 1)
	if c := parse(t, edited); !bytes.Contains(c.Reading, []byte("X")) {
		t.Errorf("the reading is %s", c.Reading)
	}
}

func TestEvidenceThatNoCheckWouldLookAtIsRefused(t *testing.T) {
	files, donated := map[string]map[string]json.RawMessage{}, map[string]json.RawMessage{}
	for name, text := range sampleFiles(t) {
		var keys map[string]json.RawMessage
		if err := json.Unmarshal([]byte(text), &keys); err != nil {
			t.Fatal(err)
		}
		files[name] = keys
		maps.Copy(donated, keys)
	}
	upper := []string{"weights", "parts", "unfolding_weights", "polynomial_weights", "exact_weights", "identities", "faces"}
	for name, surplus := range map[string][]string{
		"weights.v1.json":    {"unfolding_weights", "exact_weights", "identities", "faces", "point", "points", "sdp_sha256"},
		"polynomial.v5.json": {"parts", "faces"},
		"unfolding.v4.json":  upper,
		"faces.v5.json":      upper,
		"identities.v5.json": append(slices.Clone(upper), "vector", "eigenpair"),
		"bisection.v3.json":  append(slices.Clone(upper), "vector", "point", "tensor_sha256", "exact_sha256", "reading", "components", "no_real_eigenvalue"),
	} {
		for _, key := range surplus {
			keys := maps.Clone(files[name])
			if keys[key] != nil {
				continue
			}
			keys[key] = donated[key]
			text, _ := json.Marshal(keys)
			if _, err := certificate.Read(bytes.NewReader(text)); err == nil || !strings.Contains(err.Error(), "surplus") {
				t.Errorf("%s with %s: %v", name, key, err)
			}
		}
	}
}

func TestSurplusWithinEvidenceIsRefused(t *testing.T) {
	for _, c := range []struct {
		sample string
		add    func(*certificate.Certificate)
	}{
		{"gram", func(c *certificate.Certificate) { c.Parts[0].Gram.Entries = append(c.Parts[0].Gram.Entries, 0) }},
		{"gram", func(c *certificate.Certificate) { c.Parts[0].Squares = make([]proof.Squares, 1) }},
		{"matrix", func(c *certificate.Certificate) { c.Parts[0].Squares = make([]proof.Squares, 1) }},
		{"matrix", func(c *certificate.Certificate) { c.Parts[0].Multiplier = 1 }},
		{"polynomial", func(c *certificate.Certificate) { c.Weighted[0].Q.Entries = append(c.Weighted[0].Q.Entries, 0) }},
		{"weights", func(c *certificate.Certificate) { c.Components = [][]certificate.Claim{{"-9", "9", "0"}} }},
	} {
		tensor, text := load(t, c.sample)
		stored := parse(t, text)
		c.add(stored)
		if _, _, err := stored.Verify(tensor); err == nil {
			t.Errorf("%s passes with %+v", c.sample, stored.StoredEvidence)
		}
	}
	p, text := loadSDP(t, "dual-infeasible")
	stored := parse(t, text)
	stored.Points.Y = &duality.DualPoint{}
	if _, _, err := stored.VerifySDP(p, 1); err == nil || !strings.Contains(err.Error(), "surplus") {
		t.Errorf("a Y beside the ray x: %v", err)
	}
}

func TestAClaimIsComparedInAllItsDigits(t *testing.T) {
	tensor, text := load(t, "weights")
	lower, upper, _ := parse(t, text).Verify(tensor)
	whole := func(x float64) string { return strconv.FormatFloat(x, 'f', 60, 64) }
	// Within half the spacing, a decimal still rounds to x.
	beside := func(x float64, sign int) string {
		number := new(big.Rat).SetFloat64((math.Nextafter(x, math.Inf(sign)) - x) * 0.499)
		return number.Add(number, new(big.Rat).SetFloat64(x)).FloatString(40)
	}
	for _, c := range []struct {
		lower, upper string
		valid        bool
	}{
		{whole(lower), whole(upper), true},
		{string(certificate.NewClaim(lower)) + "000", string(certificate.NewClaim(upper)) + "e0", true},
		{beside(lower, -1), beside(upper, 1), true},
		{beside(lower, 1), "", false},
		{"", beside(upper, -1), false},
	} {
		stored := parse(t, text)
		stored.Lower, stored.Upper = certificate.Claim(c.lower), certificate.Claim(c.upper)
		if _, _, err := stored.Verify(tensor); (err == nil) != c.valid {
			t.Errorf("[%s, %s]: %v", c.lower, c.upper, err)
		}
	}
}

func TestATinyClaimIsNotZero(t *testing.T) {
	square := &model.Tensor{Order: 2, Diagonal: []float64{1, 1}, Indices: []int32{0, 1}, Coefficients: []float64{-2}}
	ones := []*big.Int{big.NewInt(1), big.NewInt(1)}
	for claims, valid := range map[[2]certificate.Claim]bool{
		{"0", "-0.0e5"}: true, {"-1e-400", "1e-400"}: true, {"1e-400", "0"}: false, {"0", "-1e-400"}: false, {"1e-99999999999", "0"}: false,
	} {
		c := certificate.New(square, proof.Margin, 0, 0, proof.Point{X: ones}, proof.ExactWeights{W: ones})
		c.Lower, c.Upper = claims[0], claims[1]
		var file bytes.Buffer
		if err := c.Write(&file); err != nil {
			t.Fatal(err)
		}
		if _, _, err := parse(t, file.Bytes()).Verify(square); (err == nil) != valid {
			t.Errorf("%s: %v", claims, err)
		}
	}
}
