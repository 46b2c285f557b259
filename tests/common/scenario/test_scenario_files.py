import json
import math

import jsonschema
import pytest
import yaml
from support import ROOT, radarnet

from radarnet import InputError, load_scenario, run
from radarnet.common.scenario.expand import expand, neighbours
from radarnet.common.scenario.files import as_data, as_yaml
from radarnet.common.scenario.overrides import with_selector, with_values
from radarnet.drivers.catalogue import builtin_paths

CLEAN = """\
name: typed
scans: 10
scan_period: 0.25
links: [[Zürich Süd, "007"]]
radars:
- id: Zürich Süd
  position: [-1100, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
- {id: "007", position: [10000, 0], beams: 1, sigma_range: 15, sigma_azimuth: 0.001}
targets:
- {id: "no", position: [0, 5000], velocity: [100, 0]}
faults:
- {kind: loss, rate: 0.2}
"""
AS_TYPED = (
    CLEAN.replace('"', "")
    .replace("0.25", "250 ms")
    .replace("-1100", "−1.1km")
    .replace("10000", "10 km")
    .replace(": 15", ": 15 m")
    .replace("0.002", "2 mrad")
    .replace("0.001", "1e-3")
    .replace("0.2}", "20%}")
)


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "s.yaml")

    return load


def test_units_and_odd_ids_read_as_the_clean_file(load):
    assert load(AS_TYPED) == load(CLEAN)
    assert [radar.id for radar in load(AS_TYPED).radars] == ["Zürich Süd", "007"]
    assert load(AS_TYPED).targets[0].id == "no"


def test_degrees_become_radians(load):
    sigma = load(CLEAN.replace("0.002", "0.1 deg")).radars[0].sigma_azimuth
    assert sigma == pytest.approx(math.radians(0.1))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_windows_files_read_the_same(load, encoding):
    assert load(CLEAN.replace("\n", "\r\n"), encoding) == load(CLEAN)


def test_a_guessed_code_page_is_not_silent(load, caplog):
    load(CLEAN.replace("Zürich Süd", "Юг"), "cp1251")
    assert "read as Windows-1252" in caplog.text


def test_json_reads_the_same(load):
    data = yaml.safe_load(CLEAN) | {"name": "radar 📡"}
    assert load(json.dumps(data, indent="\t")) == load(CLEAN.replace("typed", "radar 📡"))


def test_anchors_and_merges_work(load):
    merged = load("""
radars:
- &base {id: a, position: [0, 0], beams: 2, sigma_range: 15, sigma_azimuth: 0.002}
- {<<: *base, id: b}
""")
    assert [(radar.id, radar.beams) for radar in merged.radars] == [("a", 2), ("b", 2)]


def test_a_written_scenario_reads_back_the_same(load):
    odd = load(CLEAN.replace('"007"', '"null"').replace('"no"', '"1e3"'))
    assert run(load(as_yaml(odd))).digest == run(odd).digest


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  beams: 1\n", "  beems: 1\n", r"line 8: radars\[0\].beems: unknown key .* mean 'beams'"),
        ("  beams: 1\n", "", r"line 6: radars\[0\]: missing key 'beams'"),
        ("  beams: 1\n", "  beams: 1\n  beams: 2\n", "line 9: duplicate key 'beams'"),
        ("  beams: 1\n", "  beams: 1.5\n", r"line 8: radars\[0\].beams: .*integer"),
        ("  beams: 1\n", "  beams: 9999\n", "line 8: .*less than or equal to 64"),
        ("  beams: 1\n", "\tbeams: 1\n", "line 8: not valid YAML.*spaces, not tabs"),
        ("  sigma_range: 15", "  sigma_range: -15", r"line 9: radars\[0\].sigma_range: .*-15"),
        ("  sigma_range: 15", "  sigma_range: .nan", "line 9: .*expected a number"),
        ("  sigma_range: 15", "  sigma_range: 1,5", "line 9: .*decimal point"),
        ("0.002", "2 km", "line 10: .*unit 'km' does not fit"),
        ('"007"]]', '"07"]]', r"line 4: links\[0\]: unknown radar '07'; did you mean '007'"),
        ('id: "007"', "id: Zürich Süd", r"line 11: radars\[1\].id: duplicate id"),
        ("  beams: 1\n", "  beams: 1\n  sees: [na]\n", "line 9: .*unknown target 'na'"),
        ("kind: loss", "kind: los", "line 15: .*did you mean 'loss'"),
        ("rate: 0.2", "rate: 20", r"line 15: faults\[0\].rate: .*less than or equal to 1"),
        ("rate: 0.2", "rate: 0.2, from: r9", r"faults\[0\].from: unknown radar 'r9'"),
        ("rate: 0.2", "rate: 0.2, start: 5, end: 4", "before its start"),
        ("scans: 10", "selector: teem", "line 2: .*did you mean 'team'"),
        ("scans: 10", "selector: {name: lc-brd, alfa: 1}", "line 2: .*did you mean 'alpha'"),
        ("scans: 10", "selector: gone.py:Gone", "line 2: selector: no such file"),
        ("scans: 10", "sharing: rely", "line 2: .*did you mean 'relay'"),
        ("scans: 10", "version: 2", "reads scenario format 1, not 2"),
        (CLEAN, "", "is empty"),
        (CLEAN, "- 1", "is not a scenario"),
    ],
)
def test_an_error_gives_the_file_the_line_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=r"s\.yaml.*" + message):
        load(CLEAN.replace(old, new))


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 9_000_000, "limit of 8 MB"),
        ("a: " + "[" * 50 + "]" * 50, "nested more than 20 deep"),
        (LAUGHS, "more than 1,000,000 values"),
        ("a: &a [*a]", "no anchor"),
        ("radar_grid: {count: 1000000}", "less than or equal to 2000"),
        ("random_targets: {count: 1000000000, area: 1}", "less than or equal to 20000"),
    ],
    ids=["size", "nesting", "aliases", "cycle", "radars", "targets"],
)
def test_limits_are_stated(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_generators_make_a_linked_grid_and_seeded_targets(load):
    scenario = load("""
radar_grid: {count: 9, spacing: 5 km, beams: 2, sigma_range: 15, sigma_azimuth: 2 mrad}
links: {nearest: 2}
random_targets: {count: 7, area: 10 km}
""")
    expanded = expand(scenario)
    assert expanded.radars[4].position == (0, 0)
    assert neighbours(expanded)["r1"] == ("r2", "r4")
    assert all(len(linked) >= 2 for linked in neighbours(expanded).values())
    assert len(expanded.targets) == 7
    assert expanded.targets == expand(scenario).targets
    assert expanded.targets != expand(with_values(scenario, {"seed": 2})).targets


def test_values_are_replaced_by_index_id_kind_or_star(load):
    values = {"radars.*.beams": 3, "radars.007.beams": 2, "faults.loss.rate": "5%", "seed": 9}
    changed = with_values(load(CLEAN), values)
    assert [radar.beams for radar in changed.radars] == [3, 2]
    assert (changed.faults[0].rate, changed.seed) == (0.05, 9)
    with pytest.raises(InputError, match="no item 'delay'"):
        with_values(changed, {"faults.delay.seconds": 1})


def test_a_value_set_on_every_item_is_not_shared_between_them(load):
    changed = with_values(
        load(CLEAN), {"radars.*.interest": {"no": 1}, "radars.007.interest.no": 5}
    )
    assert [radar.interest for radar in changed.radars] == [{"no": 1}, {"no": 5}]


def test_a_selector_given_for_the_run_goes_on_every_radar(load):
    mixed = load(CLEAN.replace("  beams: 1\n", "  beams: 1\n  selector: random\n"))
    chosen = with_selector(mixed, "lc-brd(alpha=30%)")
    assert {chosen.selector_of(radar).label for radar in chosen.radars} == {"lc-brd(alpha=0.3)"}


def test_the_published_schema_is_current_and_accepts_real_files():
    schema = json.loads(radarnet("schema").stdout)
    assert schema == json.loads((ROOT / "docs" / "scenario.schema.json").read_text())
    editor = jsonschema.Draft202012Validator(schema)
    for path in builtin_paths().values():
        editor.validate(yaml.safe_load(path.read_text()))
        editor.validate(as_data(load_scenario(path)))
    with pytest.raises(jsonschema.ValidationError):
        editor.validate(yaml.safe_load(CLEAN.replace("beams", "beems")))
