"""What `radarnet.run` returns: a run's figures, and the ways to show them."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

from radarnet.common.errors import InputError
from radarnet.monitor.scoring.result import Outcome
from radarnet.studies.output import report
from radarnet.studies.output.tables import TextTable, cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class NotKeptError(InputError, AttributeError):
    """Also an AttributeError, for tools that look at every attribute."""


class RunResult(Outcome):
    _tables: Mapping[str, Any] | None = None  # `get_type_hints` must work without pandas

    @classmethod
    def _of(cls, outcome: Outcome, tables: Mapping[str, "DataFrame"] | None = None) -> Self:
        result = cls(**vars(outcome))
        if tables is not None:
            result._tables = tables
        return result

    @property
    def tables(self) -> Mapping[str, "DataFrame"]:
        """By name, as `radarnet export` writes them."""
        if self._tables is None:
            raise NotKeptError("this run kept no tables; use radarnet.run(..., keep=True)")
        return self._tables

    def plot(self) -> "Figure":
        """Cost by scan, or GOSPA with `sensing`. If the tables were kept, also a map."""
        from radarnet.studies.output import drawing, run_figure  # matplotlib is slow to import

        return drawing.for_python(lambda: run_figure.draw(self, self._tables))

    def _repr_html_(self) -> str:
        return report.fragment(tables_of(self), ())


def tables_of(result: Outcome) -> list[TextTable]:
    """For people: the same in a terminal and in a notebook."""
    sent = sum(link.sent for link in result.links)
    dropped = sum(link.dropped for link in result.links)
    rows: list[tuple[object, ...]] = [
        ("selector", result.selector),
        ("scans", f"{len(result.cost)}, the first {result.warmup} left out of the means"),
        *(_search_rows(result) if result.gospa is not None else ()),
        ("mean cost", result.mean_cost),
        ("position RMSE (m)", result.position_rmse),
        ("NEES (4 is consistent)", result.nees),
        *_living_rows(result),
        ("messages", f"{sent:,} sent, {dropped:,} dropped"),
        ("bytes per scan", result.bytes_per_scan),
        ("busiest link's peak (bit/s)", f"{result.peak_bits_per_s:,}"),
        ("digest", result.digest),
    ]
    shown = [TextTable(f"{result.scenario}, seed {result.seed}", ("", ""), _as_text(rows))]
    if faults := [(f.id, f.seen, f.hit, f.mean_burst, f.mean_delay) for f in result.faults]:
        header = "fault", "messages", "hit", "mean burst", "mean delay (s)"
        shown.append(TextTable("", header, _as_text(faults)))
    return shown


def _as_text(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    return [list(map(cell_text, row)) for row in rows]


def _search_rows(result: Outcome) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = [
        ("GOSPA (m)", result.gospa),
        ("targets held", _percent(result.held)),
        ("held by any radar", _percent(result.held_by_any)),
        ("covered", _percent(result.covered)),
        ("GOSPA on targets heard of (m)", result.gospa_heard),
        ("held of those", _percent(result.held_heard)),
        ("false tracks", result.false_tracks),
        ("switches of name", result.switches),
        ("time to track (s)", result.time_to_track),
        ("looks that search", _percent(result.search_share)),
    ]
    if result.cut_detections or result.cut_tracks:
        cut = f"{result.cut_detections:,} detections, {result.cut_tracks:,} tracks"
        rows.append(("cut by bounds", cut))
    return rows


def _living_rows(result: Outcome) -> list[tuple[object, ...]]:
    """Only where some radar was down, as they are otherwise the same."""
    living = result.living
    if (living.cost, living.gospa) == (result.mean_cost, result.gospa):
        return []
    if result.gospa is None:
        return [
            ("living radars' cost", living.cost),
            ("living radars' RMSE (m)", living.position_rmse),
        ]
    return [
        ("living radars' GOSPA (m)", living.gospa),
        ("held by living radars", _percent(living.held)),
    ]


def _percent(share: float | None) -> str | None:
    return None if share is None else f"{share:.1%}"
