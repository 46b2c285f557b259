import numpy as np
import pytest
from scenes import EVERY_FAULT

from radarnet import InputError, Selector, Simulation, run

PAPER = {"faults": EVERY_FAULT, "sharing": "relay", "scans": 50, "selector": "team"}
SEARCH = PAPER | {"sensing": {}, "radars.*.max_range": 20_000}


class Wanderer(Selector):
    def choose(self, view):
        options = [*view.visible, *view.previous, *view.sectors]
        legal = [name for name in options if name in view.visible or name in view.sectors]
        return list(view.rng.choice(legal, view.beams)) if legal else []


class Searcher(Wanderer):
    searches = True


def play(simulation, selector):
    while not simulation.done:
        views = simulation.views
        yield simulation.step({name: selector().choose(view) for name, view in views.items()})


@pytest.mark.parametrize("control", [None, ["r2"], []])
@pytest.mark.parametrize(
    ("values", "selector"), [(PAPER, Wanderer), (SEARCH, Wanderer), (SEARCH, Searcher)]
)
def test_stepping_with_a_selectors_choices_gives_its_run(values, selector, control):
    sectors = {"searches": True} if selector.searches else {}
    simulation = Simulation("three-radars", control, values=values, **sectors)
    scans = list(play(simulation, selector))
    mine = {f"radars.{name}.selector": selector for name in (["*"] if control is None else control)}
    expected = run("three-radars", values=values | mine)
    assert simulation.result().digest == expected.digest
    assert simulation.result().links == expected.links
    assert [scan.cost for scan in scans] == expected.cost
    assert [scan.gospa for scan in scans] == pytest.approx(expected.gospa_by_scan or [None] * 50)
    assert sum(own.cost for own in scans[-1].radars.values()) == pytest.approx(scans[-1].cost)


def test_refused_beams_change_nothing():
    simulation = Simulation("three-radars", ["r1"], scans=3)
    for beams, cause in [
        (["t1"], "a dict of beams by radar id"),
        ({}, "no beams for radar 'r1'"),
        ({"r1": [], "r2": []}, "'r2' is not under control"),
        ({"r1": ["t1"] * 3}, "over the budget of 2"),
        ({"r1": ["t9"]}, "cannot see"),
        ({"r1": "t1"}, "not a list"),
        ({"r1": np.array("t1")}, "not a list"),
    ]:
        with pytest.raises(InputError, match=cause):
            simulation.step(beams)
    with pytest.raises(InputError, match="no result before scan 1"):
        simulation.result()
    list(play(simulation, Wanderer))
    expected = run("three-radars", scans=3, values={"radars.r1.selector": Wanderer})
    assert simulation.result().digest == expected.digest
    assert simulation.views == {}
    with pytest.raises(InputError, match="ended with scan 3"):
        simulation.step({})


def test_a_scheduled_switch_does_not_take_a_radar_from_the_caller():
    changes = [{"radar": "r1", "selector": "team", "start": 2}]
    digests = set()
    for values in ({}, {"changes": changes}):
        simulation = Simulation("three-radars", ["r1"], scans=4, values=values)
        list(play(simulation, Wanderer))
        digests.add(simulation.result().digest)
    assert len(digests) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"control": "r1"}, "a list of radar ids"),
        ({"control": np.array([["r1", "r2"]])}, "unknown radar"),
        ({"searches": "no"}, "True or False"),
        ({"control": ["R1"]}, "did you mean 'r1'"),
        ({"control": ["r1"], "selector": "optimal"}, "cannot run beside controlled"),
    ],
)
def test_a_wrong_control_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Simulation("three-radars", **arguments)
