#!/usr/bin/env bash
# Install the package as a user would, into a temporary folder, and use it from there.
# Usage: check_install.sh wheel|sdist|git|debian
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

franel="(n+1)^2*a(n+1) = (7*n^2+7*n+2)*a(n) + 8*n^2*a(n-1)"
script="from pseries_basis import *
import pseries_basis
assert pseries_basis.__file__.startswith('$work'), pseries_basis.__file__
s = find_sum('$franel', [1, 2])
assert check_proof(s.proof())
print(s)"

finds_the_sum() {
    local output
    output=$("$@")
    echo "${1##*/}: $output"
    [[ $output == "sum(binomial(n, k)^3, k, 0, n)" ]]
}

with_the_wheels() {
    "${PYTHON:-python3}" -m venv venv
    venv/bin/python -m pip install --quiet --no-compile "pseries_basis[passagemath] @ $1"
    finds_the_sum venv/bin/python -c "$script"
    finds_the_sum venv/bin/pseries-basis "$franel" --initial 1,2
}

in_debian() {
    export PATH=/usr/bin:/bin DOT_SAGE=$work/sage PYTHONUSERBASE=$work/sage/local
    if ! dpkg -s sagemath python3-pip python3-pytest python3-hypothesis >/dev/null; then
        echo "First: apt-get install sagemath python3-pip python3-pytest python3-hypothesis" >&2
        exit 1
    fi
    sage --version
    make --no-print-directory -C "$root" install SAGE=sage
    if sage -pip list | grep -i passagemath; then
        echo "a passagemath wheel is installed in SageMath" >&2
        exit 1
    fi
    finds_the_sum sage -c "$script"
    finds_the_sum sage -python -m pseries_basis "$franel" --initial 1,2
    finds_the_sum "$PYTHONUSERBASE/bin/pseries-basis" "$franel" --initial 1,2
    make --no-print-directory -C "$root" test-sage SAGE=sage
}

case ${1:-} in
    wheel) with_the_wheels "file://$(echo "$root"/dist/*.whl)" ;;
    sdist) with_the_wheels "file://$(echo "$root"/dist/*.tar.gz)" ;;
    git) with_the_wheels "git+file://localhost$root" ;;  # older pips insist on a host
    debian) in_debian ;;
    *) echo "usage: $0 wheel|sdist|git|debian" >&2; exit 2 ;;
esac
echo "$1: passed"
