# Sourced by scripts/run and scripts/test: makes .venv if it is missing, and keeps it current.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

find_python() {
    local python
    for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    echo "femembrane needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
    return 2
}

# Installs the package with the extra named by $1, if any, unless this pyproject.toml already was.
prepare() {
    local stamp=$venv/installed-${1:-plain}.toml python
    cmp -s "$root/pyproject.toml" "$stamp" && return
    echo "Installing femembrane into .venv. This takes a minute or two, once." >&2
    if [ ! -x "$venv/bin/pip" ]; then
        python=$(find_python) || exit
        "$python" -m venv "$venv" >&2
    fi
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --editable "$root${1:+[$1]}" >&2
    cp "$root/pyproject.toml" "$stamp"
}
