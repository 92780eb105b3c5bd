# shellcheck shell=bash
# Holds the exported Go names to those of the release.

# Its API holds that of every earlier release.
RELEASE=3f274d6
APIDIFF_VERSION=v0.0.0-20261121134650-e1094eeca1b5
APIDIFF=$BUILD/apidiff-$APIDIFF_VERSION/apidiff

# api FOLDER FILE records the API of the module there, with the solvers found.
api() { (cd "$1" && GOFLAGS="$(go env GOFLAGS) -buildvcs=false -tags=$TAGS" "$APIDIFF" -m -w "$2" "$(go list -m)"); }

check_api() {
  local old=$BUILD/release-$RELEASE changes
  if ! git cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
    missing "commit $RELEASE, the release whose API is kept,"
    return
  fi
  say "comparing the API with that of the release"
  [[ -x $APIDIFF ]] || GOBIN=${APIDIFF%/*} go install "golang.org/x/exp/cmd/apidiff@$APIDIFF_VERSION" || return
  rm -rf "$old" && mkdir -p "$old" && git archive "$RELEASE" | tar -x -C "$old" || return
  ln -s "$BUILD" "$old/third_party/build" # where its bindings look for SCS
  api "$old" "$BUILD/release.api" && api . "$BUILD/checkout.api" || return
  rm -rf "$old"
  # It reports in its output, and not by its exit code.
  changes=$("$APIDIFF" -m -incompatible "$BUILD/release.api" "$BUILD/checkout.api" 2>"$BUILD/apidiff.log") || return
  [[ -z $changes ]] || {
    say "these changes break programs that were written for the release:"$'\n'"$changes"
    return 1
  }
}
