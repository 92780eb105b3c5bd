#!/usr/bin/env bash
# Builds, tests and packs wtensor. See docs/guides/installing.md and docs/development/testing.md.
set -euo pipefail

usage() {
  cat <<'TEXT'
usage: ./build.sh [COMMAND]

  (none)          write bin/wtensor with every solver that can be found or built
  env             print the settings for plain go commands: eval "$(./build.sh env)"
  test            set up what the tests need, and run them all
  test-install    test the ways of building and installing, outside the checkout
  lint            run the linters on the Go, shell and Python code
  bench [ARG...]  time wtensor beside its peers
  corpus [COMMIT] [FLAG...]
                  list the problems on which this does worse than the release, or COMMIT
  dist [VERSION]  write release archives and their checksums into dist/

  CSDP_DIR, SCS_DIR  your own CSDP or SCS: where it is installed, or was built
  SCS_ARCHIVE        scs-3.4.0.tar.gz, for a machine with no network
  BLAS_LIBS          linker flags for LAPACK and BLAS
  CC                 the C compiler; CGO_ENABLED=0 leaves the C solvers out
TEXT
}

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/common.sh
source "$ROOT/scripts/common.sh"

build() {
  find_solvers
  rm -f bin/wtensor # Go does not see that a C library has changed.
  go build -tags "$PROGRAM_TAG,$TAGS" -o bin/wtensor ./cmd/wtensor
  say "wrote bin/wtensor, with the solvers go${SOLVERS:+ $SOLVERS}"
}

print_env() {
  find_solvers
  local flags
  flags=$(go env GOFLAGS | sed 's/ *-tags=[^ ]*//')
  printf 'export GOFLAGS=%q\n' "${flags:+$flags }-tags=$TAGS"
  [[ -z $CUSTOM_TAG ]] || printf 'export CGO_CFLAGS=%q CGO_LDFLAGS=%q\n' "$CGO_CFLAGS" "$CGO_LDFLAGS"
}

command=${1:-build}
[[ $# == 0 ]] || shift
case $command/$# in
  build/0) build ;;
  env/0) print_env ;;
  test/0 | lint/0 | dist/[01]) exec bash "scripts/$command.sh" "$@" ;;
  test-install/0) bash scripts/setups.sh && bash scripts/outside.sh ;;
  bench/*) exec bash bench/run.sh "$@" ;;
  corpus/*) exec bash scripts/corpus.sh "$@" ;;
  help/* | -h/* | --help/*) usage ;;
  *)
    usage >&2
    exit 2
    ;;
esac
