"""Whole commands, beside a Python that only imports what they need."""

import os
import sys
import tempfile

from common import SHARED, process, show, standoff_process

seconds, _ = standoff_process("--help", repeats=5)
bare_s, _ = process(sys.executable, "-c", "import typer", repeats=5)
show(
    "`standoff --help`",
    f"{seconds:.2f} s",
    f"importing Typer: {bare_s:.2f} s ({seconds / bare_s:.1f}× the time)",
)

with tempfile.TemporaryDirectory() as out:
    seconds, megabytes = standoff_process("assess", SHARED / "cases/neuhaus/study.toml", "--out", out)
bare_s, bare_mb = process(
    sys.executable, "-c", "import matplotlib.figure, numba, pyproj, rasterio, scipy.spatial"
)
show(
    "Neuhaus with its report",
    f"{seconds:.1f} s, {megabytes:.0f} MB",
    f"importing the libraries: {bare_s:.1f} s, {bare_mb:.0f} MB ({seconds / bare_s:.1f}× the time)",
)

with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as kernels:
    os.environ["NUMBA_CACHE_DIR"] = kernels
    first_s, _ = standoff_process("demo", "--out", out, repeats=1)
    later_s, later_mb = standoff_process("demo", "--out", out, repeats=2)
show(
    "`standoff demo`, with no kernel cached",
    f"{first_s:.0f} s",
    f"later ones: {later_s:.0f} s, {later_mb:.0f} MB",
)
