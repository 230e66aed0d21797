# Sourced by the other scripts: keeps this checkout installed in an environment, by default .venv.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

# pip installs the locked versions, for a build too. It would split a plain path at its spaces.
export PIP_CONSTRAINT=file://${root// /%20}/constraints.txt
export PIP_BUILD_CONSTRAINT=$PIP_CONSTRAINT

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

# conda_environment FOLDER FILE: makes the environment that the file lists, unless it is up to date,
# and uses it from now on. Fails if no program here can solve it.
conda_environment() {
  local folder=$1 file=$2 program
  for program in micromamba mamba conda; do
    ! cmp -s "$file" "$folder/environment.yml" || break
    command -v "$program" >/dev/null || continue
    echo "Making ${folder#"$root"/} from ${file#"$root"/}, with $program" >&2
    rm -rf "$folder"
    if CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
      "$program" env create --quiet --prefix "$folder" --file "$file" </dev/null >&2; then
      cp "$file" "$folder/environment.yml"
    fi
  done
  cmp -s "$file" "$folder/environment.yml" || return 1
  venv=$folder
  export PATH=$folder/bin:$PATH
  # Another R's packages would not load in this one.
  unset R_HOME R_LIBS R_LIBS_SITE
  export R_LIBS_USER=$folder/lib/R/library
}

# The same, for a check that cannot go on without scripts/environments/NAME.yml.
needed_environment() {
  conda_environment "$root/.conda-$1" "$root/scripts/environments/$1.yml" || {
    echo "Cannot make the environment $1. Install micromamba." >&2
    exit 1
  }
}

pip_install() {
  PIP_ROOT_USER_ACTION=ignore \
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
}

# Installs the package if it is absent or its build has gone stale, and then the given extras.
install_package() {
  local stamp=$venv/installed files extra
  command -v c++ >/dev/null || apt_install g++ || true
  if [[ ! -x $venv/bin/pip ]]; then
    echo "Making a Python environment in .venv" >&2
    "${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null ||
      apt_install python3-venv python3-dev || true
    "${PYTHON:-python3}" -m venv "$venv"
  fi
  files=$(find "$root/pyfastball" -name '*.py' | sort | cksum)
  if [[ ! -e $stamp || $(<"$stamp") != "$files" ||
    -n $(find "$root"/{cpp,CMakeLists.txt,pyproject.toml,constraints.txt} -type f ! -name '*.md' \
      -newer "$stamp") ]]; then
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
