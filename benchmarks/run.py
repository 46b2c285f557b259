"""python benchmarks/run.py [PART ...] [--radars N]"""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the peers too: idle threads would count as CPU time

USUAL = ("release", "peers", "tracking", "growth", "environment", "live")

parser = argparse.ArgumentParser(description="Measure radarnet's speed and scale.")
parser.add_argument("parts", nargs="*", help=f"default: {', '.join(USUAL)}; also: memory")
parser.add_argument("--radars", type=int, default=100, help="where `live` starts to look")
args = parser.parse_args()

tools = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {tools}")
for part in args.parts or USUAL:
    print(f"\n{part}", flush=True)
    if part in ("live", "memory"):
        live = importlib.import_module("live")
        live.capacity(args.radars) if part == "live" else live.memory()
    else:
        importlib.import_module(part).main()
