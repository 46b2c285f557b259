import pytest
from scenes import radar, scene, target

from radarnet import run
from radarnet.drivers.runs import prepare
from radarnet.drivers.simulator import Simulator


def test_a_core_called_out_of_order_raises():
    simulator = Simulator(scene())
    simulator.step()
    with pytest.raises(RuntimeError, match="told to fuse when it had to predict"):
        simulator.radars["r1"].fuse()


def test_the_simulators_halves_come_in_turn():
    simulator = Simulator(scene())
    with pytest.raises(RuntimeError, match="had to observe"):
        simulator.act()
    simulator.observe()
    with pytest.raises(RuntimeError, match="had to act"):
        simulator.observe()


def test_a_caller_chooses_some_radars_beams_between_the_halves():
    targets = [target("t1"), target("t2", (9000, 0))]
    simulator = Simulator(scene(radars=[radar("a"), radar("b", sees=["t1"])], targets=targets))
    assert simulator.observe()["a"].visible == ("t1", "t2")
    reports = simulator.act({"a": ["t1"]}).reports
    assert (reports["a"].beams, reports["b"].beams) == (("t1",), ("t1",))


def test_the_halves_make_the_same_run_as_whole_steps():
    simulator, costs = Simulator(prepare("three-radars", selector="team")), []
    for _ in range(10):
        simulator.observe()
        costs.append(simulator.act().total.cost)
    assert costs == run("three-radars", selector="team", scans=10).cost
