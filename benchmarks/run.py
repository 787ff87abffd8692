"""Runs the named benchmarks, or all, each in its own process: python benchmarks/run.py [NAME ...]"""

import subprocess
import sys
from pathlib import Path

names = sys.argv[1:] or [
    path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))
]
print("| What | Standoff | Baseline in the same run |\n|---|---|---|", flush=True)
for name in names:
    subprocess.run([sys.executable, Path(__file__).with_name(f"bench_{name}.py")], check=True)
