"""Install this checkout into the SageMath whose interpreter runs this file."""

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if importlib.util.find_spec("sage") is None:
    sys.exit(f"{sys.executable} has no Sage; run make install SAGE=/path/to/sage")

# NumPy, the only dependency, comes with SageMath, and pip must not replace it.
command = [sys.executable, "-m", "pip", "install", "--no-deps", str(ROOT)]
environment = dict(os.environ)
marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
if sys.prefix == sys.base_prefix and marker.exists():
    # A distribution owns this Python (PEP 668), so leave its files alone and use Sage's own
    # folder for the user's packages. pip asks for the override even then.
    command.append("--user")
    environment["PIP_BREAK_SYSTEM_PACKAGES"] = "1"
    print("This Python belongs to the system: installing for this user only.", flush=True)

# setuptools would ship whatever an earlier build left there.
shutil.rmtree(ROOT / "build", ignore_errors=True)
sys.exit(subprocess.call(command, env=environment))
