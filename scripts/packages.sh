# shellcheck shell=bash
# Installs the Debian packages that the tests need, where that is allowed.

TEST_PACKAGES="gcc libc6-dev make git pkg-config python3-pip python3-dev libsdp-dev libopenblas-dev liblapack-dev gfortran
  coinor-csdp sdpa slurm-wlm munge qemu-user"

install_test_packages() {
  local package wanted="" root=(env DEBIAN_FRONTEND=noninteractive)
  if ! have dpkg-query; then
    say "this is not Debian, so nothing is installed: tests skip what is missing of CSDP, SDPA, Slurm and QEMU"
    return
  fi
  for package in $TEST_PACKAGES; do
    # A Python from elsewhere brings its own pip and headers.
    [[ $package != python3-* ]] || ! python3 -m pip --version >/dev/null 2>&1 || continue
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || wanted+=" $package"
  done
  [[ -n $wanted ]] || return 0
  if [[ $EUID != 0 ]]; then
    if ! sudo -n true 2>/dev/null; then
      say "without root, tests that need these packages are skipped:$wanted"
      return
    fi
    root=(sudo -n "${root[@]}")
  fi
  say "installing$wanted"
  mkdir -p "$BUILD"
  # shellcheck disable=SC2086 # One word for each package.
  {
    "${root[@]}" apt-get update
    "${root[@]}" apt-get install -y --no-install-recommends -o DPkg::Lock::Timeout=120 $wanted
  } >"$BUILD/apt.log" 2>&1 || say "apt-get failed, so some tests cannot run: $(tail -n 3 "$BUILD/apt.log")"
}

# missing WHAT skips a check, except under CI=true.
missing() {
  [[ ${CI:-} != true ]] || die "$1 is missing"
  say "$1 is missing, so that check is skipped"
}
