#!/usr/bin/env bash
# ./build.sh test: the whole suite with every solver, then what differs in the
# pure-Go build, the program in each other build, the concurrent code under the
# race detector, the checker on arm64 and the released API.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# shellcheck source=scripts/packages.sh
source scripts/packages.sh
# shellcheck source=scripts/race.sh
source scripts/race.sh
# shellcheck source=scripts/release.sh
source scripts/release.sh

# The pure-Go packages compile while the C libraries arrive.
go build ./... >/dev/null 2>&1 &
compiling=$!
install_test_packages
# The example in Python needs NumPy. Without it that test says so.
if ! python3 -c 'import numpy' 2>/dev/null && pip_install "$BUILD/numpy" numpy; then
  export PYTHONPATH=$BUILD/numpy
fi
find_solvers
wait $compiling || true # The tests below report what does not compile.
if [[ ${CI:-} == true && $SOLVERS != "csdp scs" ]]; then
  die "under CI=true both C solvers must be tested"
fi
[[ -d ../shared/data ]] || say "there is no ../shared/data, so tests on outside data are skipped"

# Packages are tested side by side, and idle BLAS threads spin.
export OMP_NUM_THREADS=1
failed=""
say "testing with the tags ${TAGS:-none}"
go test -tags "$TAGS" ./... || failed+=" [all solvers]"
while read -r cgo tags; do
  say "testing with $cgo and the tags $tags"
  # The builds in between have only other solvers than the two at the ends.
  if [[ $cgo == CGO_ENABLED=0 ]]; then affected_packages "$cgo" "$tags"; else echo ./cmd/wtensor ./internal/solvers; fi |
    xargs env "$cgo" go test -short -tags "$tags" || failed+=" [$cgo $tags]"
done < <(other_builds)
check_races || failed+=" [race detector]"
# A certificate must verify on every machine, and arm64 rounds fused products differently.
if have qemu-aarch64; then
  say "testing the checker on arm64"
  CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go test -short -exec qemu-aarch64 ./internal/proof/... || failed+=" [arm64]"
else
  missing "qemu-aarch64, which runs the checker's tests for arm64,"
fi
check_api || failed+=" [API of the release]"
[[ -z $failed ]] || die "tests failed:$failed"
say "all tests passed"
