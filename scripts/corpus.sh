#!/usr/bin/env bash
# ./build.sh corpus: builds the working tree and an earlier commit, and compares them with bench/corpus.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# shellcheck source=scripts/release.sh
source scripts/release.sh

commit=$RELEASE
if [[ ${1:--} != -* ]]; then
  commit=$1
  shift
fi
hash=$(git rev-parse --quiet --verify --short=12 "$commit^{commit}") || die "there is no commit $commit"

find_solvers
# program FOLDER FILE builds the program of the module there.
program() { (cd "$1" && go build -buildvcs=false -tags "$PROGRAM_TAG,$TAGS" -o "$2" ./cmd/wtensor); }

old=$BUILD/corpus/wtensor-$hash-${TAGS//,/-} new=$BUILD/corpus/wtensor
if [[ ! -x $old && " $* " != *-repeat\ * ]]; then
  say "building $commit"
  unpack "$hash" "$old.source"
  program "$old.source" "$old"
  rm -rf "$old.source"
fi
rm -f "$new" # Go does not see that a C library has changed.
program . "$new"
go build -o "$BUILD/corpus/corpus" ./bench/corpus
exec "$BUILD/corpus/corpus" -old "$old" -new "$new" "$@"
