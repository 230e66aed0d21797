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
  echo "Installing into .venv: $*" >&2
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
}

# Installs the package, with the given extras, if it is absent or its build has gone stale.
install_package() {
  local stamp=$venv/installed${1:+-$1}
  if [[ ! -x $venv/bin/pip ]]; then
    command -v c++ >/dev/null || apt_install g++ || true
    "${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null ||
      apt_install python3-venv python3-dev || true
    "${PYTHON:-python3}" -m venv "$venv"
  fi
  if [[ ! -e $stamp ||
    -n $(find "$root"/{cpp,CMakeLists.txt,pyproject.toml} -type f -newer "$stamp") ]]; then
    pip_install --editable "$root${1:+[$1]}"
    touch "$stamp" "$venv/installed"
    for extra in ${1//,/ }; do touch "$venv/installed-$extra"; done
  fi
}
