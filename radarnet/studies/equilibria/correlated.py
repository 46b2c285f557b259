"""The best and the worst correlated equilibrium, by linear programming.

A distribution π over profiles is one if no radar, told to play s, gains by playing s′ instead:

    Σ over profiles with sᵢ = s of  π · (uᵢ(s′, s₋ᵢ) − uᵢ(s, s₋ᵢ))  ≤  0    for all i, s, s′
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from radarnet.common.arrays import Floats
from radarnet.common.errors import RadarnetError, TooLargeError
from radarnet.studies.equilibria.normal_form import TIE, NormalForm

MAX_COEFFICIENTS = 2_000_000
TIME_LIMIT_S = 120


def extremes(form: NormalForm) -> tuple[Floats, Floats]:
    """The distributions, (P,) each, of the highest and of the lowest expected welfare."""
    profiles = len(form.welfare)
    if (size := profiles * sum(count - 1 for count in form.sizes)) > MAX_COEFFICIENTS:
        raise TooLargeError(
            f"the linear programme has {size:,} coefficients; the limit is {MAX_COEFFICIENTS:,}"
        )
    incentives = sparse.vstack([_incentives(form, radar) for radar in range(len(form.sizes))])
    # From 0 to 1, since the solver's tolerances are absolute.
    welfare = (form.welfare - form.welfare.min()) / (np.ptp(form.welfare) or 1)
    return _minimise(-welfare, incentives), _minimise(welfare, incentives)


def _incentives(form: NormalForm, radar: int) -> sparse.csr_array:
    """A row for each (s, s′), scaled to a largest entry of 1."""
    count, profiles = form.sizes[radar], np.arange(len(form.welfare))
    gained = form.deviations(radar, profiles)
    # Rounding in a tie must not become a constraint once the row is scaled up.
    columns, instead = np.nonzero(np.abs(gained) > TIE * form.utilities[radar, :, None])
    values = gained[columns, instead]
    rows = form.strategy_of(radar, columns) * count + instead
    largest = np.zeros(count * count)
    np.maximum.at(largest, rows, np.abs(values))
    shape = count * count, len(profiles)
    return sparse.csr_array((values / largest[rows], (rows, columns)), shape)


def _minimise(objective: Floats, incentives: sparse.csr_array) -> Floats:
    found = linprog(
        objective,
        A_ub=incentives,
        b_ub=np.zeros(incentives.shape[0]),
        A_eq=np.ones((1, len(objective))),
        b_eq=[1],
        options={"time_limit": TIME_LIMIT_S, "presolve": False},
    )
    if not found.success:
        raise RadarnetError(f"the linear programme was not solved: {found.message}")
    chances: Floats = np.maximum(found.x, 0)
    chances /= chances.sum()
    return chances
