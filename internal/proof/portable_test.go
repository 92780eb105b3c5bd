package proof_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

var (
	fusedInstruction = regexp.MustCompile(`\(.*/([^/]+/[^/]+\.go:\d+)\)\s+FN?M(ADD|SUB)D`)
	explicitOnly     = regexp.MustCompile(`^decimal/exact\.go:\d+ entries/write\.go:\d+ interval/ball\.go:\d+ proof/weights\.go:\d+$`)
)

// A fused product would give a tensor other numbers, or the checker other
// bounds, on arm64 than on amd64. The compiler's listing shows every one.
func TestNoProductIsFusedOnTheWayToABound(t *testing.T) {
	testenv.Slow(t)
	build := exec.Command(testenv.Program(t, "go"), "build", "-gcflags=-S",
		"./model", "./internal/proof/...", "./internal/algebra/wide", "./internal/algebra/monomial", "./internal/algebra/digits", "./internal/families", "./internal/formats/...")
	build.Dir, build.Env = testenv.Root(t), append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux", "GOARCH=arm64")
	listing, err := build.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %.2000s", err, listing)
	}
	var places []string
	for _, match := range fusedInstruction.FindAllSubmatch(listing, -1) {
		places = append(places, string(match[1]))
	}
	// One line of each calls math.FMA, which rounds alike everywhere.
	slices.Sort(places)
	if got := strings.Join(slices.Compact(places), " "); !explicitOnly.MatchString(got) {
		t.Errorf("products are fused at %s", got)
	}
}
