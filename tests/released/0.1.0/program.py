"""A user's program. It prints the figures that it finds, as JSON."""

import json
from pathlib import Path

import radarnet

mine = f"{Path(__file__).with_name('selector.py')}:Thorough"
scenario = radarnet.load_scenario("three-radars")
result = radarnet.run(
    scenario,
    selector={"name": mine, "patience": 0.5},
    seed=7,
    scans=30,
    values={"radars.*.beams": 3, "faults": [{"kind": "loss", "rate": "20%"}]},
)
study = radarnet.compare(
    "mixed-interests", ["random", mine], 2, sweep={"process_noise": [5, 50]}, scans=25, workers=1
)
game = radarnet.analyze("three-radars", 5, rounds=20, selector="random")
try:
    radarnet.run("three-radars", selector="teem")
except radarnet.InputError as error:
    refused = isinstance(error, radarnet.RadarnetError)

figures = [scenario.radars[0].beams, refused, result.mean_cost, result.position_rmse, result.nees]
figures += [result.cost[-1], result.links[0].dropped, result.faults[0].hit]
figures += [row.cost_ratio for row in study.results] + [study.results[0].runs[1].mean_cost]
figures += [game.best_welfare, game.pure_nash_count, game.price_of_anarchy]
print(json.dumps(figures))
