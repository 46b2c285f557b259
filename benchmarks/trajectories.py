"""Load time and peak memory for a million-row trajectory file, and for a tenth of it.

Run: python benchmarks/trajectories.py [FILE ...]
Given files of any format, it loads those instead.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.recorded import RecordedTargets

SHIPS = 1000
HEADER = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,VesselType,Status"


def write_ais(path: Path, rows: int) -> None:
    """Ships on straight courses in NOAA's layout, each reporting once a minute."""
    random = np.random.default_rng(1)
    start = random.uniform((39, -72), (41, -70), (SHIPS, 2))
    drift = random.uniform(-5e-5, 5e-5, (SHIPS, 2))
    with path.open("w") as file:
        print(HEADER, file=file)
        for row in range(rows):
            ship, seconds = row % SHIPS, row * 60 // SHIPS
            lat, lon = start[ship] + seconds * drift[ship]
            when = datetime.fromtimestamp(1_600_000_000 + seconds, UTC)
            print(
                f"{366000000 + ship},{when:%Y-%m-%dT%H:%M:%S},{lat:.5f},{lon:.5f},9.5,120.0,511,"
                f"SHIP {ship},IMO{9000000 + ship},WD{ship},70,0",
                file=file,
            )


def measure(path: Path) -> tuple[float, float, float]:
    """CPU seconds to load, peak megabytes, and CPU microseconds to look up one scan."""
    began = time.process_time()
    targets = RecordedTargets(Recorded(file=str(path)), scan_period=1)
    loaded = time.process_time()
    for scan in range(100, 1100):
        targets.at(scan)
    per_scan = (time.process_time() - loaded) * 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return loaded - began, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), per_scan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("files", nargs="*", type=Path)
    arguments = parser.parse_args()
    print(f"{'file':<26} {'file MB':>8} {'CPU s':>7} {'peak MB':>8} {'µs a scan':>10}")
    with tempfile.TemporaryDirectory() as folder:
        files = arguments.files
        for rows in () if files else (arguments.rows // 10, arguments.rows):
            files.append(Path(folder, f"{rows}_rows.csv"))
            write_ais(files[-1], rows)
        for path in files:
            # A fresh process each, because peak memory never goes down.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds, peak, per_scan = pool.submit(measure, path).result()
            size = path.stat().st_size / 1e6
            print(f"{path.name:<26} {size:>8.1f} {seconds:>7.1f} {peak:>8.0f} {per_scan:>10.0f}")


if __name__ == "__main__":
    main()
