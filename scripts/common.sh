# Sourced by the other scripts: moves to the top of the checkout and sets up the tools.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# One set of build settings lets tests, linters and releases share Go's cache.
export CGO_ENABLED=0 GOFLAGS="${GOFLAGS:-} -trimpath"

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

# make_venv FOLDER REQUIREMENTS installs the requirements unless they are there already.
make_venv() {
  cmp -s "$2" "$1/installed.txt" && return
  "${PYTHON:-python3}" -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$2"
  cp "$2" "$1/installed.txt"
}

# has_chromium looks where the report's browser test does.
has_chromium() {
  [[ -n ${CHROMIUM:-} ]] || [[ -n $(command -v chromium chromium-browser google-chrome) ]]
}
