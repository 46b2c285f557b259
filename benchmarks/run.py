"""python benchmarks/run.py [peers] [growth] [live] [memory] [--radars N]"""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the peers too: idle threads would count as CPU time

parser = argparse.ArgumentParser(description="Measure radarnet's speed and scale.")
parser.add_argument(
    "parts", nargs="*", help="peers, growth, live, memory; default: the first three"
)
parser.add_argument("--radars", type=int, default=50, help="for `live`")
args = parser.parse_args()

print(f"{os.cpu_count()} cores, Python {platform.python_version()}, NumPy {version('numpy')}")
for part in args.parts or ("peers", "growth", "live"):
    print(f"\n{part}", flush=True)
    if part in ("live", "memory"):
        live = importlib.import_module("live")
        live.capacity(args.radars) if part == "live" else live.memory()
    else:
        importlib.import_module(part).main()
