#!/usr/bin/env bash
# ./build.sh bench: installs the peers into bench/peers, without root, and runs the benchmark.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/common.sh"

PEERS=$PWD/bench/peers
PYTHON_PEERS="clarabel scs==3.4.0 xgi dipy numpy scipy threadpoolctl"

install_python_peers() {
  ! grep -qsxF "$PYTHON_PEERS" "$PEERS/venv/wanted" || return 0
  say "installing $PYTHON_PEERS"
  # shellcheck disable=SC2086 # One word for each package.
  { python3 -m venv "$PEERS/venv" && "$PEERS/venv/bin/python" -m pip install --no-input $PYTHON_PEERS; } >"$PEERS/pip.log" 2>&1 ||
    die "pip could not install the peers: $(tail -n 3 "$PEERS/pip.log")"
  echo "$PYTHON_PEERS" >"$PEERS/venv/wanted"
}

# unpack PROGRAM PACKAGE leaves in bench/peers/bin a script that runs the program
# of a Debian package, with those libraries that the system lacks.
unpack() {
  local program=$1 package=$2 root=$PEERS/debian/$1 packages libraries file
  ! have "$program" || return 0
  have apt-get || die "$program is not on PATH, and without apt-get it cannot be fetched; install it"
  packages=$(apt-get --simulate install --reinstall --no-install-recommends "$package" libopenblas0-pthread |
    awk '$1 == "Inst" { print $2 }') || die "apt-get does not know $package; it needs an apt-get update"
  say "unpacking $package"
  rm -rf "$root"
  mkdir -p "$root"
  # shellcheck disable=SC2086 # One word for each package.
  (cd "$root" && apt-get download $packages) >"$PEERS/apt.log" 2>&1 ||
    die "apt-get could not fetch $package: $(tail -n 3 "$PEERS/apt.log")"
  for file in "$root"/*.deb; do dpkg-deb --extract "$file" "$root"; done
  # OpenBLAS comes first: the reference BLAS would slow the peer tenfold.
  libraries=$(printf '%s:' "$root"/usr/lib/*/openblas-pthread "$root"/usr/lib/*-linux-* "$root/usr/lib")
  printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' "${libraries%:}" "$root/usr/bin/$program" >"$PEERS/bin/$program"
  chmod +x "$PEERS/bin/$program"
}

# The driver needs only Python's own library.
driver() { PYTHONPATH=$PWD/bench exec python3 -m wbench "$@"; }

have python3 || die "the benchmark needs python3"
# A mistyped section, or --help, should not wait for the installation.
usage=$(driver --dry-run "$@")
if [[ -n $usage ]]; then
  echo "$usage"
  exit
fi

mkdir -p "$PEERS/bin"
echo "module peers" >"$PEERS/go.mod" # keeps ./... out of this folder
PATH=$PATH:$PEERS/bin
install_python_peers
unpack csdp coinor-csdp
unpack sdpa sdpa
./build.sh
CGO_ENABLED=0 go build -tags "$PROGRAM_TAG" -o "$PEERS/bin/wtensor-pure" ./cmd/wtensor
go build -o "$PEERS/bin/" ./bench/warm ./bench/hunt
eval "$(./build.sh env 2>/dev/null)" # for the Go benchmarks
driver "$@"
