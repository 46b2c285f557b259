"""An analysis as tables, for people."""

from radarnet.studies.equilibria.solution import Solution
from radarnet.studies.output.tables import TextTable, with_interval

_EQUILIBRIA_SHOWN = 10


def tables(found: Solution) -> list[TextTable]:
    met, best, worst = found.assumptions, found.best_correlated, found.worst_correlated
    facts = {
        "strategy profiles": f"{found.profiles:,}",
        "best welfare": _number(found.best_welfare),
        "best profile": _beams(found.best_profile),
        "pure Nash equilibria": f"{found.pure_nash_count:,}",
        "welfare of the worst": _number(found.worst_nash_welfare),
        "price of anarchy": _number(found.price_of_anarchy),
        "best correlated equilibrium": _number(best.welfare if best else None),
        "worst correlated equilibrium": _number(worst.welfare if worst else None),
        "assumption 1: every beam gains": "holds" if met.assumption_1 else "does not hold",
        "assumption 2: each gains less": "holds" if met.assumption_2 else "does not hold",
        "case": f"({met.case})" if met.case else "neither (a) nor (b)",
    }
    shown = [TextTable(f"{found.scenario}, scan {found.scan}", ("", ""), list(facts.items()))]
    if nash := found.pure_nash[:_EQUILIBRIA_SHOWN]:
        some = f": the best {len(nash)}" if len(nash) < found.pure_nash_count else ""
        rows = [(_number(profile.welfare), _beams(profile.beams)) for profile in nash]
        shown.append(TextTable(f"Pure Nash equilibria{some}", ("welfare", "beams"), rows))
    regrets = [
        (f"{r.round:,}", *map(_number, (r.regret, r.regret_in_full_game, r.mean_welfare)))
        for r in found.regret_matching
    ]
    title = "Regret matching: largest conditional regret, which is 0 at a correlated equilibrium"
    header = ("round", "among distinct targets", "among all strategies", "mean welfare")
    return [*shown, TextTable(title, header, regrets)]


def _number(value: float | None) -> str:
    return with_interval(value, None)


def _beams(beams: dict[str, list[str]]) -> str:
    return "; ".join(f"{radar}: {', '.join(targets) or '-'}" for radar, targets in beams.items())
