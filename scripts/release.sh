# shellcheck shell=bash
# Names the release, and holds the exported Go names to it.

# Its API holds that of every earlier release.
RELEASE=3f274d6
APIDIFF_VERSION=v0.0.0-20261121134650-e1094eeca1b5
APIDIFF=$BUILD/apidiff-$APIDIFF_VERSION/apidiff

# unpack COMMIT FOLDER puts that commit's files there, ready to build.
unpack() {
  rm -rf "$2" && mkdir -p "$2" && git archive "$1" | tar -x -C "$2" || return
  ln -s "$BUILD" "$2/third_party/build" # where its bindings look for SCS
}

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
  unpack "$RELEASE" "$old" || return
  api "$old" "$BUILD/release.api" && api . "$BUILD/checkout.api" || return
  rm -rf "$old"
  # It reports in its output, and not by its exit code.
  changes=$("$APIDIFF" -m -incompatible "$BUILD/release.api" "$BUILD/checkout.api" 2>"$BUILD/apidiff.log") || return
  [[ -z $changes ]] || {
    say "these changes break programs that were written for the release:"$'\n'"$changes"
    return 1
  }
}
