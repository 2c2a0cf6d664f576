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


# SageMath 9.5 has only the script.
has_module = is_installed("sage.doctest.__main__")
command = [sys.executable, "-m", "sage.doctest"] if has_module else ["sage", "-t"]
if not is_installed("sage.all"):
    command.append("--environment=sage.all__sagemath_symbolics")
tags = ",".join(["sage", *(tag for tag, module in OPTIONAL.items() if is_installed(module))])
options = ["--force-lib", "--nthreads", "2", f"--optional={tags}"]
os.execvp(command[0], command + options + sys.argv[1:])
