#!/bin/sh
# Usage: create-environment.sh FOLDER REQUIREMENT
# Creates a virtual environment unless there is one, and installs the checkout into it.
set -eu
folder=$1
requirement=$2

find_python() {
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python3.14 python}; do
        if "$candidate" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
        then
            echo "$candidate"
            return
        fi
    done
    echo "Trunkline needs Python 3.11 or later with venv (on Debian: apt-get install python3-venv)." >&2
    echo "To use one that is not on the PATH: make PYTHON=/path/to/python" >&2
    return 1
}

if ! "$folder/bin/python" -m pip --version >/dev/null 2>&1; then
    python=$(find_python)
    echo "Creating $folder with $python" >&2
    "$python" -m venv "$folder"
fi
echo "Installing Trunkline and its dependencies into $folder" >&2
"$folder/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$requirement"
