"""Execute the notebooks from top to bottom, and fail at the first error."""

import argparse
import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--kernel", default="python3", help="python3 (the default) or sagemath")
parser.add_argument("--store", action="store_true", help="save the outputs in the notebooks")
parser.add_argument("notebooks", nargs="*", type=Path, default=sorted(FOLDER.glob("*.ipynb")))
args = parser.parse_args()

# The kernels name their interpreter without a path, and it must be this one.
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

for path in args.notebooks:
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    NotebookClient(
        notebook,
        kernel_name=args.kernel,
        timeout=300,
        record_timing=False,
        coalesce_streams=True,
        # A graceful shutdown now and then leaves a process behind, which holds the output open.
        shutdown_kernel="immediate",
    ).execute()
    if args.store:
        notebook.metadata = metadata
        nbformat.write(notebook, path)
    print(f"{path.name}: ran in the {args.kernel} kernel", flush=True)
