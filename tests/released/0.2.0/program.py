"""A user's program. It prints the figures that it finds, as JSON."""

import json
import tempfile
from pathlib import Path

import radarnet

here = Path(__file__).parent
revisit, roaming = (f"{here / 'selector.py'}:{name}" for name in ("Revisit", "Roaming"))

# What a better tracker may change is only checked for sense.
found = radarnet.run("search", selector={"name": revisit, "limit": 80}, scans=120, keep=True)
figures = [0.8 < found.held <= 1, 0 < found.gospa < 500, 0 < found.search_share < 1]
figures += [found.false_tracks < 1, found.switches < 3, len(found.gospa_by_scan), found.targets]
figures += [found.cut_detections, found.cut_tracks, float(found.tables["truth"]["x_m"].sum())]
figures += [int(found.tables["truth"]["in_range"].sum()), len(found.tables["metrics"])]

study = radarnet.compare("search", ["team", roaming], 2, scans=80, workers=1)
figures += [row.gospa_ratio for row in study.results[:1]] + [study.results[1].search_share]
figures += [len(study.to_frame("runs")), study.results[0].gospa < study.results[1].gospa]

with tempfile.TemporaryDirectory() as folder:
    radarnet.run("search", selector=roaming, scans=40, record=Path(folder, "run.db"))
    echoes = radarnet.open_recording(Path(folder, "run.db")).tables["measurements"]
figures += [len(echoes), float(echoes["range_m"].sum()), float(echoes["sigma_azimuth_rad"].sum())]

stepped = radarnet.Simulation("search", ["west"], searches=True, scans=5)
while not stepped.done:
    last = stepped.step({"west": stepped.views["west"].sectors[:2]})
figures += [last.scan, len(last.radars), last.gospa > 0, stepped.result().warmup]

env = radarnet.parallel_env("search", ["east"], max_tracks=8, scans=5)
seen, _ = env.reset(seed=3)
figures += [len(seen["east"]["observation"]), len(seen["east"]["action_mask"][0])]
figures += [env.columns.index(name) for name in ("gain", "gain_after_all", "expected_finds")]
figures += [*seen["east"]["observation"].shape, *env.state().shape]

gain = env.columns.index("gain")
greedy = radarnet.Selector.from_policy(lambda o: (-o["observation"][:, gain]).argsort()[:2])
paper = radarnet.run("three-radars", selector=greedy, scans=30, values={"filter": "imm"})
figures += [paper.mean_cost, paper.position_rmse, paper.nees]
print(json.dumps(figures))
