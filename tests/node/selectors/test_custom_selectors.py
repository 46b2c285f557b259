import pytest
from scenes import mean_of
from support import ROOT, radarnet, radarnet_json

from radarnet import InputError, run

EXAMPLE = f"{ROOT}/examples/greedy.py:Greedy"


def selector_file(folder, body):
    file = folder / "mine.py"
    file.write_text(f"class Mine:\n    def choose(self, view):\n        {body}\n")
    return f"{file}:Mine"


def test_the_example_beats_standalone_and_takes_options():
    cost = mean_of("mean_cost", "three-radars", 2, selector=EXAMPLE)
    assert cost < mean_of("mean_cost", "three-radars", 2, selector="standalone") / 2
    assert cost != mean_of("mean_cost", "three-radars", 2, selector=f"{EXAMPLE}(trust=1)")


def test_the_example_mixes_with_built_ins_over_zeromq():
    values = {"radars.r1.selector": EXAMPLE, "radars.r2.selector": "team"}
    results = [run("three-radars", scans=20, values=values, network=on) for on in (False, True)]
    assert results[0] == results[1]
    assert results[0].selector == "greedy.py:Greedy + team + lc-brd"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return view.visible", "chose [3-5] beams, over the budget of 1"),
        ("return ['t4']", "'r2' in scan 1: chose target 't4', which the radar cannot see"),
        ("return [0]", "name targets by their ids"),
        ("return None", "not a list of target ids"),
        ("return 1 / 0", r"ZeroDivisionError: division by zero \(line 3\)"),
        ("view.covariances[:] = 0", "read-only"),
        ("return (", "could not be loaded: SyntaxError"),
    ],
)
def test_an_illegal_choice_names_the_selector(tmp_path, body, cause):
    with pytest.raises(InputError, match=f"selector mine.py:Mine .*{cause}"):
        run("partial-view", selector=selector_file(tmp_path, body))


def test_an_illegal_choice_stops_a_live_network(tmp_path):
    selector = selector_file(tmp_path, "return view.visible")
    done = radarnet("run", "three-radars", "--network", "--selector", selector, expect=2)
    assert "selector mine.py:Mine" in done.stderr


def test_a_signal_to_a_radar_that_is_already_ending_leaves_no_traceback(tmp_path):
    hook = "__import__('atexit').register(__import__('signal').raise_signal, 15)"
    selector = selector_file(tmp_path, f"return [] if view.scan < 3 else {hook}")
    done = radarnet("run", "three-radars", "--network", "--selector", selector, expect=2)
    assert "not a list of target ids" in done.stderr


@pytest.mark.parametrize("mode", [[], ["--network"]])
def test_what_a_selector_prints_stays_out_of_the_json(tmp_path, mode):
    selector = selector_file(tmp_path, "print('hello'); return []")
    result = radarnet_json("run", "three-radars", "--scans", 3, "--selector", selector, *mode)
    assert len(result["cost"]) == 3


def test_a_selectors_globals_are_not_shared_between_radars_or_runs(tmp_path):
    selector = selector_file(
        tmp_path, "assert globals().setdefault('me', view.radar) == view.radar; return []"
    )
    assert len(run("three-radars", selector=selector, scans=2).cost) == 2
