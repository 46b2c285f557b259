import pandas as pd
import pytest
from scenes import radar, target
from support import radarnet as command

from radarnet import InputError, analyze, compare, open_recording, run
from radarnet.monitor.recording import frames
from radarnet.monitor.recording.export import TEXT_COLUMNS

CRASH = {"faults": [{"kind": "crash", "radar": "r1", "start": 5, "end": 7}]}
ODD = {
    "name": "<b>$x$</b>",
    "scans": 5,
    "radars": [radar("=1+1")],
    "targets": [target("007"), target("NA", (3000, 3000))],
}


@pytest.mark.parametrize("values", [CRASH, CRASH | {"sensing": {}, "radars.*.max_range": 20_000}])
def test_the_tables_are_those_of_export(tmp_path, monkeypatch, values):
    monkeypatch.setattr(frames, "_CHUNK", 20)
    file = tmp_path / "run.db"
    kept = run("three-radars", scans=25, values=values, keep=True, record=file).tables
    command("export", file)
    opened = open_recording(file).tables
    assert {path.stem for path in (tmp_path / "run-csv").iterdir()} == set(kept) == set(opened)
    for name, frame in kept.items():
        types = dict.fromkeys(TEXT_COLUMNS, str)
        written = pd.read_csv(tmp_path / f"run-csv/{name}.csv", dtype=types)
        pd.testing.assert_frame_equal(frame, opened[name])
        for column in written:
            ours, theirs = frame[column], written[column]
            if column in TEXT_COLUMNS:
                assert ours.fillna("").tolist() == theirs.fillna("").tolist()
            else:  # a CSV with no rows has no types
                pd.testing.assert_series_equal(ours, theirs, check_dtype=len(theirs) > 0)


@pytest.mark.parametrize("network", [False, True])
def test_the_tables_give_back_the_runs_cost(network):
    result = run("mixed-interests", scans=30, keep=True, network=network)
    tracks = result.tables["tracks"]
    trace = tracks[["p_x_x", "p_y_y", "p_vx_vx", "p_vy_vy"]].sum(axis=1)
    assert (trace * tracks.interest).groupby(tracks.scan).sum().tolist() == pytest.approx(
        result.cost
    )
    assert result.tables["metrics"].cost.tolist() == result.cost
    assert result == run("mixed-interests", scans=30)


def test_ids_stay_text_and_a_table_may_be_empty():
    tables = run(ODD, keep=True).tables
    assert set(tables["truth"].target) == {"007", "NA"}
    assert set(tables["beams"].radar) == {"=1+1"}
    assert tables["links"].empty
    assert "dropped" in tables["links"]
    assert tables.get("trakcs") is None
    with pytest.raises(InputError, match="did you mean 'tracks'"):
        tables["trakcs"]


def test_a_table_has_a_bound(monkeypatch):
    monkeypatch.setattr(frames, "MAX_ROWS", 9)
    tables = run(ODD, keep=True).tables
    assert len(tables["metrics"]) == 5
    with pytest.raises(InputError, match="`tracks` has over 9 rows"):
        tables["tracks"]
    with pytest.raises(InputError, match="`radars` has over 9 rows"):
        run(ODD, scans=10, keep=True)


def test_a_recording_that_was_replaced_is_not_mixed_with_the_old_one(tmp_path):
    run(ODD, record=(file := tmp_path / "run.db"))
    tables = open_recording(file).tables
    file.unlink()
    run(ODD, seed=2, record=file)
    with pytest.raises(InputError, match="another run"):
        tables["truth"]


def test_results_plot_themselves_and_show_users_text_as_text():
    study = compare(ODD, ["team", "random"], runs=2, sweep={"window": [5, 9]}, workers=1)
    assert study.to_frame().mean_cost.tolist() == [result.mean_cost for result in study.results]
    assert study.to_frame("runs").groupby(["window", "selector"]).size().tolist() == [2] * 4
    result = run(ODD, keep=True)
    assert result.plot().axes[0].lines[0].get_ydata().tolist() == result.cost
    assert study.plot("cost").axes[0].lines[1].get_ydata().tolist() == study.results[1].cost
    for shown in (result, study, analyze(ODD, rounds=20)):
        assert shown.plot()._repr_png_().startswith(b"\x89PNG")
        assert "&lt;b&gt;$x$" in shown._repr_html_()
    with pytest.raises(InputError, match="no GOSPA"):
        study.plot("gospa")
