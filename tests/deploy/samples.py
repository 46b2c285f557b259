"""A user's own scenario: awkward ids, a trajectory file, and a selector with a helper."""

import yaml

AWKWARD_IDS = [
    "R1",
    "r1",
    "truth",
    "$HOME ${x}",
    'it\'s "on" =1',
    "Tromsø 雷达 📡",
    "1e3",
    "-" * 128,
]

SELECTOR = """\
from helper import rotated


class Rota:
    def __init__(self, step):
        self.step = step

    def choose(self, view):
        return rotated(list(view.visible), self.step * view.scan)[: view.beams]
"""
HELPER = """\
def rotated(items, by):
    by %= max(1, len(items))
    return items[by:] + items[:by]
"""


def users_scenario(folder, ids=("r1", "r2")):
    (folder / "my rules").mkdir(parents=True)
    (folder / "my rules/rota.py").write_text(SELECTOR)
    (folder / "my rules/helper.py").write_text(HELPER)
    (folder / "my rules/unrelated.py").write_text("PASSWORD = 'not for the image'\n")
    rows = [
        f"t{n},{second},{51.5 + 0.01 * n + 0.001 * second:.5f},{0.001 * n * second:.5f}\n"
        for n in range(3)
        for second in range(40)
    ]
    (folder / "flights $1.csv").write_text("".join(["id,time,lat,lon\n", *rows]))
    sensor = {"beams": 1, "sigma_range": 15, "sigma_azimuth": 0.002}
    radars = [{"id": id, "location": [51.4, 0.02 * n], **sensor} for n, id in enumerate(ids)]
    radars[0]["selector"] = {"name": "my rules/rota.py:Rota", "step": 2}
    scenario = {
        "name": "Ünï $cene",
        "scans": 30,
        "scan_period": 1,
        "links": "ring",
        "sharing": "repair",
        "recorded": {"file": "flights $1.csv"},
        "radars": radars,
        "faults": [{"kind": "loss", "rate": 0.2}],
    }
    (folder / "mine.yaml").write_text(yaml.safe_dump(scenario))
    return folder / "mine.yaml"
