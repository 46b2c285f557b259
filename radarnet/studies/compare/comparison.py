"""`radarnet.compare`: selectors and scenario values, compared by Monte Carlo."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from radarnet.common.errors import InputError, suggest
from radarnet.common.scenario.python_values import described, is_false, require_keys, require_path
from radarnet.common.scenario.selector import BUILT_IN
from radarnet.drivers.catalogue import ScenarioSource
from radarnet.drivers.runs import load_for, overrides
from radarnet.studies.compare import recovery, tables, tidy
from radarnet.studies.compare.cautions import cautions
from radarnet.studies.compare.results import Findings, summarise
from radarnet.studies.compare.variants import Selectors, Sweep, Variant, variants_of
from radarnet.studies.output import report
from radarnet.studies.output.folder import Folder
from radarnet.studies.output.progress import notebook_bar
from radarnet.studies.output.tables import point_text
from radarnet.studies.workers.monte_carlo import require_count, run_all

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Comparison(Findings):
    def to_frame(self, table: str = "results") -> "DataFrame":
        """As `out` has them in CSV: a row for each variant; or `runs`, `scans` or `targets`."""
        from radarnet.monitor.recording.frames import pandas

        if table not in tidy.TABLES:
            raise InputError(f"unknown table {table!r}{suggest(str(table), tidy.TABLES)}")
        frame = pandas().DataFrame(list(tidy.rows_of(table, self.results)))
        return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))

    def plot(self, kind: str = "means") -> "Figure":
        """The `means` with their intervals; or `cost` or, with `sensing`, `gospa` by scan."""
        from radarnet.studies.compare import figures  # matplotlib is slow to import
        from radarnet.studies.output import drawing

        if kind not in list(figures.KINDS):
            raise InputError(f"unknown plot {kind!r}{suggest(str(kind), figures.KINDS)}")
        if kind == "gospa" and all(result.gospa is None for result in self.results):
            raise InputError(f"{self.scenario} has no `sensing`, and so no GOSPA to plot")
        return drawing.for_python(lambda: figures.KINDS[kind](self))

    def _repr_html_(self) -> str:
        return report.fragment(tables.tables(self), tables.notes(self))


def compare(
    scenario: ScenarioSource,
    selectors: Selectors | None = None,
    runs: int = 20,
    *,
    sweep: Sweep | None = None,
    seed: int | None = None,
    scans: int | None = None,
    values: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run each selector `runs` times at each point of the sweep. Run i has the seed plus i.

    So seed 2 repeats all but one of seed 1's runs. For a replication, add `runs` to the seed.

    With no `selectors`, the radars keep their own. `sweep` lists values by dotted key, such as
    `{"faults.loss.rate": [0, 0.2], "sharing": ["direct", "relay"]}`, and several keys make a
    grid. `values` replaces others throughout. The runs go to `workers` processes, by default one
    for each core, or to the Dask `scheduler` at that address; the numbers are the same. `out` is
    a folder for CSV, figures and a report. `progress(done, total)` is called after each run.
    """
    if not callable(progress) and not is_false(progress):
        raise InputError(f"progress must be a function of (done, total), not {described(progress)}")
    given = overrides(seed, scans, values)
    sweep = require_keys("sweep", sweep, "{'radars.*.beams': [1, 2]}")
    grid = variants_of(load_for(scenario, [*given, *sweep]), selectors, sweep, given)
    variants = [variant for row in grid for variant in row]
    scenarios = [variant.scenario for variant in variants]
    folder = None
    if out is not None:
        from radarnet.studies.compare import files  # matplotlib is slow to import

        folder = Folder(require_path("out", out, if_empty="."), files.names(scenarios))
    require_count("runs", runs)
    for warning in (warnings := cautions(scenarios, int(runs))):
        log.warning("%s", warning)
    # With no fault that ends, a variant is its own undisturbed twin, and is run only once.
    scenarios += [recovery.undisturbed(s) if recovery.last_end(s) else s for s in scenarios]
    if progress is None:
        progress = notebook_bar(scenarios[0].name, "runs")
    trials = run_all(scenarios, runs, workers=workers, scheduler=scheduler, progress=progress)

    baseline, bases = _baselines(grid)
    results = [
        summarise(variant, trials[n], trials[bases[n]], trials[len(variants) + n])
        for n, variant in enumerate(variants)
    ]
    first = scenarios[0]
    comparison = Comparison(first.name, int(runs), first.seed, baseline, results, warnings)
    if folder:
        folder.write(files.render(comparison, first))
    return comparison


def _baselines(grid: list[list[Variant]]) -> tuple[str, list[int]]:
    """The baseline in words, and the index of each variant's."""
    labels = [variant.selector for variant in grid[0]]
    if len(labels) == 1:
        point = point_text(grid[0][0].values)
        return f"{labels[0]} with {point}" if point else labels[0], [0] * len(grid)
    # The exact optimum, if it is there: a centre with no option that makes it approximate.
    exact = [name for name, kind in BUILT_IN.items() if kind.needs_centre]
    column = next((n for n, label in enumerate(labels) if label in exact), 0)
    words = labels[column] + (" at the same swept values" if len(grid) > 1 else "")
    return words, [row * len(labels) + column for row in range(len(grid)) for _ in labels]
