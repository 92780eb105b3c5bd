# shellcheck shell=bash
# Runs the race detector on the concurrent code. It makes tests about ten times
# slower, so where most are of arithmetic it takes only those with these words.
CONCURRENT='TestEach|Thread|Cancel|Stop|Limit|Context|CrossCheck|OutOfTime|CtrlC|Signal|Worker|Crash|Interrupted|TwoRuns'

check_races() (
  if [[ $(go env CGO_ENABLED) != 1 ]]; then
    missing "cgo, which the race detector needs,"
    return
  fi
  say "testing with the race detector"
  reports=$BUILD/races status=0
  rm -rf "$reports" && mkdir -p "$reports" || return
  # These reach the programs that tests build and start, whose output no one may read.
  GOFLAGS="$(go env GOFLAGS) -race -count=1 -tags=$TAGS"
  export GOFLAGS GORACE="atexit_sleep_ms=0 log_path='$reports/report'"
  go test -short ./internal/machine/team/... ./internal/rows ./internal/solvers ./internal/bounds ./internal/proof/definite || status=1
  go test -run "$CONCURRENT" ./acceptance ./cmd/wtensor ./internal/batch ./ipm ./internal/proof \
    ./internal/bounds/{perron,search,faces,gram} | tee "$reports/log" || status=1
  # A package whose tests were renamed must not drop out unseen.
  ! grep -q 'no tests to run' "$reports/log" || status=1
  ! cat "$reports"/report.* 2>/dev/null || status=1
  return $status
)
