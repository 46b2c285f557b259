"""How one radar's CPU time per scan grows with the targets, the network and the sectors."""

import statistics

from workloads import grid, radars_timer

from radarnet.cli.output import print_table
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator


def radar_ms(scenario, scans=30):
    """The time spent inside the radars' cores, for each radar. Truth and scoring are left out."""
    simulator = Simulator(scenario)
    step = radars_timer(simulator)
    seconds = [step() for _ in range(scans)]
    return statistics.median(seconds[5:]) * 1e3 / len(simulator.radars)


def main():
    sizes = [(10, 20), (10, 200), (10, 2000), (40, 200), (160, 200)]
    rows = []
    for radars, targets in sizes:
        ids = [f"r{n + 1}" for n in range(radars)]
        four_each = [(ids[n], ids[n - step]) for n in range(radars) for step in (1, 2)]
        scenario = grid(radars, targets, links=four_each, sharing="repair")
        rows.append(("team", radars, targets, radar_ms(scenario)))
    rows.append(("regret-matching", 5, 40, radar_ms(grid(5, 40, selector="regret-matching"))))
    print_table(("selector", "radars", "targets", "ms for a radar's scan"), rows)
    rows = []
    for degrees in (8, 4, 2, 1, 0.5):
        values = {"sensing.search_sector": f"{degrees} deg", "sensing.beam_width": "0.5 deg"}
        rows.append((round(360 / degrees), radar_ms(prepare("search", values=values), 100)))
    print_table(("sectors of each radar in `search`", "ms for a radar's scan"), rows)
