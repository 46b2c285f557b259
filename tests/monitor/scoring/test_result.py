import pytest
from scenes import radar, scene, scores, target
from support import radarnet

from radarnet.common.scenario.files import as_yaml
from radarnet.monitor.scoring.result import Tally


def test_the_warm_up_is_cut_by_scan_also_where_scans_were_lost():
    scenario = scene(scans=12, warmup=5)
    every, tally = scores(scenario), Tally(scenario)
    for score in every[:2] + every[4:]:
        tally.add(score)
    assert tally.result().mean_cost == pytest.approx(sum(s.total.cost for s in every[5:]) / 7)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"targets": []}, "warning: there was no target"),
        (
            {"radars": [radar(sees=["t1"])], "targets": [target(), target("hidden")]},
            "warning: 1 of 2 targets were never measured: 'hidden'",
        ),
    ],
)
def test_a_run_says_when_a_target_was_never_measured_or_there_were_none(keys, warning, tmp_path):
    (tmp_path / "s.yaml").write_text(as_yaml(scene(**keys)))
    assert warning in radarnet("run", tmp_path / "s.yaml").stderr
