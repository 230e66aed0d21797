# Sourced by the other scripts: keeps this checkout installed in .venv.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

# Installs the Debian packages that are missing. Fails if that is not possible without a password.
apt_install() {
  local missing=() as_root=()
  command -v apt-get >/dev/null || return 1
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    sudo -n true 2>/dev/null || return 1
    as_root=(sudo)
  fi
  echo "Installing with apt: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

pip_install() {
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
}

# Installs the package if it is absent or its build has gone stale, and then the given extras.
install_package() {
  local stamp=$venv/installed files extra
  if [[ ! -x $venv/bin/pip ]]; then
    echo "Making a Python environment in .venv" >&2
    command -v c++ >/dev/null || apt_install g++ || true
    "${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null ||
      apt_install python3-venv python3-dev || true
    "${PYTHON:-python3}" -m venv "$venv"
  fi
  files=$(find "$root/pyfastball" -name '*.py' | sort | cksum)
  if [[ ! -e $stamp || $(<"$stamp") != "$files" ||
    -n $(find "$root"/{cpp,CMakeLists.txt,pyproject.toml} -type f -newer "$stamp") ]]; then
    echo "Fetching NumPy, pandas and SciPy, and compiling the core on every CPU." \
      "This takes a minute or two, once." >&2
    pip_install --editable "$root"
    rm -f "$stamp"-*
    echo "$files" >"$stamp"
  fi
  for extra in "$@"; do
    [[ ! -e $stamp-$extra ]] || continue
    echo "Fetching the '$extra' extra" >&2
    pip_install "pyfastball[$extra]" # The package is there already, so it is not built again.
    touch "$stamp-$extra"
  done
}
