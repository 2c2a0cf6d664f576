"""Run the package's doctests with the Sage of this interpreter, and its optional modules."""

import importlib.util
import os
import sys

# A doctest that is marked with a tag runs only where the tag's module is installed.
OPTIONAL = {"ore_algebra": "ore_algebra", "plotting": "sage.plot.plot"}


def is_installed(module):
    try:
        return importlib.util.find_spec(module) is not None
    except ImportError:
        return False


if is_installed("sage.all"):
    command = ["sage", "-t"]
else:
    command = [sys.executable, "-m", "sage.doctest", "--environment=sage.all__sagemath_symbolics"]
tags = ",".join(["sage", *(tag for tag, module in OPTIONAL.items() if is_installed(module))])
options = ["--force-lib", "--nthreads", "2", f"--optional={tags}"]
os.execvp(command[0], command + options + sys.argv[1:])
