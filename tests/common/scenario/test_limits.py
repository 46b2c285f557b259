import pytest
from scenes import scene, target

from radarnet import InputError, run
from radarnet.common.scenario.expand import expand
from radarnet.common.scenario.model import Change
from radarnet.common.scenario.values import Problem
from radarnet.truth_server.schedule import Schedule


def crowd(radars, targets, beams=4, **keys):
    grid = {"count": radars, "spacing": 8000, "beams": beams, "sigma_range": 15}
    scattered = targets and {"count": targets, "area": 50_000}
    keys = {"radars": [], "targets": [], "random_targets": scattered or None, **keys}
    return scene(radar_grid=grid | {"sigma_azimuth": 0.002}, **keys)


@pytest.mark.parametrize(
    ("size", "keys", "words"),
    [
        ((2000, 20_000), {}, "make 40,000,000 tracks; the limit is 1,000,000. Use fewer"),
        ((100, 2000), {"window": 500, "links": "ring"}, "Shorten `window`"),
        ((500, 1), {"selector": "random"}, "124,750 links.*nearest"),
        ((400, 1, 64), {"selector": "random"}, "fuse 10,240,000 looks.*fewer beams"),
        ((1000, 1), {"sharing": "relay", "links": "ring"}, "sharing: repair"),
        ((300, 1, 1), {}, "`team` plans.*nearest.*lc-brd"),
    ],
)
def test_sizes_that_multiply_are_refused_with_what_to_change(size, keys, words):
    with pytest.raises(InputError, match=f"too large: .*{words}"):
        crowd(*size, **keys)


@pytest.mark.parametrize(
    ("size", "links"), [((1000, 200), {"nearest": 4}), ((10, 20_000), "full"), ((100, 200), "full")]
)
def test_large_networks_in_real_use_are_allowed(size, links):
    assert crowd(*size, links=links).radar_grid.count == size[0]


def test_only_targets_that_fly_at_once_count():
    in_turn = [target(f"t{n}", appears=n, leaves=n + 5) for n in range(1, 1002)]
    grid = crowd(1000, 0, links="ring").radar_grid.model_dump()
    assert len(scene(radars=[], radar_grid=grid, links="ring", targets=in_turn).targets) == 1001
    with pytest.raises(InputError, match="1,001 targets at once"):
        scene(
            radars=[],
            radar_grid=grid,
            links="ring",
            targets=[t | {"leaves": None} for t in in_turn],
        )


def test_targets_in_a_trajectory_file_count_too(tmp_path):
    rows = (f"a{n},{t},{100 * n},{t}\n" for n in range(1001) for t in range(3))
    (tmp_path / "t.csv").write_text("id,time,x,y\n" + "".join(rows))
    with pytest.raises(InputError, match="1,001 targets at once"):
        run(crowd(1000, 0, links="ring", recorded={"file": str(tmp_path / "t.csv")}))


def test_a_live_change_cannot_pass_a_limit_either():
    schedule = Schedule(expand(crowd(300, 1, 16, selector="random")), {"t1"}, 1)
    with pytest.raises(Problem, match="`team` plans"):
        for n in range(1, 301):
            schedule.add_change(Change(radar=f"r{n}", selector="team"), 0, 1)
