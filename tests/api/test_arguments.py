import pickle
import re
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scenes import radar, target
from support import ROOT
from support import radarnet as command

import radarnet
from radarnet import InputError, Selector, compare, run
from radarnet.common.scenario.files import as_yaml

SCENE = {
    "scans": 8,
    "radars": [radar("r1"), radar("r2", (9000, 0))],
    "targets": [target("t1"), target("t2", (4000, 9000)), target("t3", (-3000, 2000))],
}


class Nth(Selector):
    def __init__(self, n=0, log=None):
        self.n, self.log = n, log

    def choose(self, view):
        if self.log is not None:
            self.log.append(view.scan)
        return [view.visible[(view.scan + self.n) % len(view.visible)]]


def test_a_dict_runs_as_its_file_does_and_is_left_as_it_was(tmp_path):
    before = pickle.dumps(SCENE)
    (file := tmp_path / "scenario.yaml").write_text(as_yaml(radarnet.load_scenario(SCENE)))
    assert run(SCENE, values={"radars.r1.beams": 2}) == run(file, values={"radars.r1.beams": 2})
    assert pickle.dumps(SCENE) == before
    assert radarnet.analyze(SCENE, rounds=5, selector=Nth).profiles == 9


def test_a_dict_may_hold_numpys_values_and_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("id,time,x,y\na,0,0,5000\na,9,900,5000\n")
    radars = [radar(position=np.array([0.0, 0.0]), beams=np.int64(1))]
    given = {"scans": np.int32(4), "radars": radars, "recorded": {"file": Path("a.csv")}}
    assert run(given, seed=np.int64(3)).targets == 1
    lost = given | {"recorded": {"file": "lost.csv"}}
    with pytest.raises(InputError, match=r"recorded\.file: no such file"):
        run(lost)
    assert run(lost, values={"recorded.file": "a.csv"}).targets == 1


def test_every_way_to_give_a_class_runs_that_class():
    ways = [
        {"selector": lambda: Nth(1)},
        {"selector": partial(Nth, n=np.int64(1))},
        {"selector": {"name": Nth, "n": 1}},
        {"selector": Nth, "values": {"selector.n": 1}},
        {"values": {"radars.*.selector": partial(Nth, 1)}},
    ]
    results = [run(SCENE, **way) for way in ways] + [run(SCENE | ways[0])]
    assert len({result.digest for result in results}) == 1
    assert results[0].digest != run(SCENE, selector=Nth).digest
    assert [r.selector for r in results[:5]] == ["lambda", *["Nth(n=1)"] * 3, "Nth(1)"]


def test_in_process_a_class_is_not_copied():
    log = []
    run(SCENE, selector=partial(Nth, log=log), scans=2)
    assert log == [1, 1, 2, 2]


def test_classes_travel_to_workers_and_to_radars_processes():
    class Local(Nth):
        pass

    selectors = [Nth, Local, lambda: Nth(1), lambda: Nth(2)]
    study = compare(SCENE, selectors, runs=1, workers=1)
    assert [r.selector for r in study.results] == ["Nth", "Local", "lambda #3", "lambda #4"]
    digests = [run(SCENE, selector=selector).digest for selector in selectors]
    assert [result.runs[0].digest for result in study.results] == digests
    assert run(SCENE, selector=selectors[2], network=True).digest == digests[2]


def test_a_class_that_cannot_travel_is_told_to_go_in_a_file(tmp_path):
    locked = partial(Nth, log=threading.Lock())
    for travel in (
        partial(compare, SCENE, locked),
        partial(run, SCENE, selector=locked, network=1),
    ):
        with pytest.raises(InputError, match=r"Nth.* cannot be sent .*lock.*put it in a file"):
            travel()
    file = tmp_path / "scenario.yaml"
    file.write_text(as_yaml(radarnet.load_scenario(SCENE | {"selector": Nth})))
    done = command("deploy", "compose", file, "--out", tmp_path / "out", expect=2)
    assert "put it in a file" in done.stderr


def test_a_classs_error_gives_its_line():
    with pytest.raises(InputError, match=r"Nth\(x\) on radar 'r1' in scan 1: TypeError.*line \d+"):
        run(SCENE, selector=partial(Nth, "x"))


ENDLESS = {}
ENDLESS["radars"] = [ENDLESS]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: run(3), "scenario must be .* not int 3"),
        (lambda: run(None), "scenario must be .* not None"),
        (lambda: run("a\0b"), "scenario must be a path"),
        (lambda: run({}), "at least one radar"),
        (lambda: run({1: 2}), "unknown key 1"),
        (lambda: run(ENDLESS), "contain itself"),
        (lambda: run(SCENE | {"scan": 3}), "did you mean 'scans'"),
        (lambda: run(SCENE, selector=3), "should be a selector's name or class, not int 3"),
        (lambda: run(SCENE, selector=["team"]), "should be a selector's name or class"),
        (lambda: run(SCENE, selector=Nth()), "give the class Nth and not an instance"),
        (lambda: run(SCENE, selector=Selector), "abstract"),
        (lambda: run(SCENE, selector=lambda: "team"), "no method `choose`"),
        (lambda: run(SCENE, selector=lambda view: []), "could not be loaded: .*'view'"),
        (lambda: run(SCENE, seed=1.5), "seed"),
        (lambda: run(SCENE, scans=object()), "scans"),
        (lambda: run(SCENE, values="scans=3"), "values must be a dict"),
        (lambda: run(SCENE, values={1: 2}), "a key must be text"),
        (lambda: run(SCENE, record=True), "record must be a path"),
        (lambda: run(SCENE, values=np.zeros(2)), "values must be a dict"),
        (lambda: run(SCENE, keep="no"), "keep must be True or False"),
        (lambda: compare(SCENE, sweep={"window": np.array(2)}), "needs a list of values"),
        (lambda: radarnet.parallel_env(SCENE).action_space("R1"), "did you mean 'r1'"),
        (lambda: run(SCENE).tables, "keep=True"),
        (lambda: compare(SCENE, 3), "should be a selector's name or class"),
        (lambda: compare(SCENE, [Nth, Nth]), "Nth is listed twice"),
        (lambda: compare(SCENE, runs="3"), "runs must be a whole number"),
        (lambda: compare(SCENE, sweep=[1]), "sweep must be a dict"),
        (lambda: compare(SCENE, out=3), "out must be a path"),
        (lambda: compare(SCENE, progress="yes"), "progress must be a function"),
        (lambda: compare(SCENE, scheduler=8786), "scheduler must be an address"),
        (lambda: radarnet.open_recording(3), "path must be a path"),
        (lambda: radarnet.open_recording(ROOT / "Makefile"), "is not a recording"),
    ],
)
def test_a_wrong_argument_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("library", "call", "extra"),
    [
        ("pandas", lambda: run(SCENE, keep=True), "notebook"),
        ("pettingzoo", lambda: radarnet.parallel_env(SCENE), "rl"),
    ],
)
def test_a_missing_extra_gives_the_line_that_installs_it(monkeypatch, library, call, extra):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=re.escape(f"pip install 'radarnet[{extra}]'")):
        call()
