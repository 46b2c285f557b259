"""Digits that spell a date or a clock, as 20240315_100000 and 104935 do.

One such value is also a number, so only a column can show which is meant.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial

import numpy as np

from radarnet.common.arrays import Floats
from radarnet.common.errors import InputError
from radarnet.common.scenario.recorded import setting
from radarnet.truth_server.trajectories.time.stamps import day_readings

Speller = Callable[[str], str]
"""Rewrites a value as `parse_stamp` reads it, or as nothing."""

_DAY = (
    r"(?P<day>(?:19|20)\d\d(?P<mark>[-_.:/]?)\d\d(?P=mark)\d\d|\d{4}(?:19|20)\d\d"
    r"|\d{1,4}[-_./ ]\d\d?[-_./ ]\d{1,4}(?!\d)|.*[a-z]{3}.*?\d(?=[-t _]))[-_.:t ]?"
)
_H, _M, _S = r"(?P<h>[01]\d|2[0-3])", r"[-_.:h ]?(?P<m>[0-5]\d)", r"[-_.:m ]?(?P<s>[0-5]\d|60)"
_FRACTION = r"(?P<f>[_.,:]\d{1,9}|-(\d{3})+|\d{2,3}|\d{6})?s?"
_ZONE = r"[ _]?(?P<zone>z|utc|gmt|[-+]\d\d(:?\d\d)?)?"
_FORMS = {
    name: re.compile(pattern + _ZONE)
    for name, pattern in {
        "%Y%m%d%H%M%S": _DAY + _H + _M + _S + _FRACTION,
        "%Y%m%d%H%M": _DAY + _H + _M + r"(?:\.0+)?",
        "%y%m%d%H%M%S": r"(?P<day>\d{6})[-_t ]?" + _H + _M + _S + r"(?P<f>[.,]\d+)?",
        "%Y%m%d%H": r"(?=19|20)" + _DAY + _H,
        "%Y%m%d": r"(?P<day>(?:19|20)\d{6})",
        "%H.%M.%S": r"(?!\d+([.,]\d*)?$)t?" + _H + _M + _S + r"(?P<f>[.,]\d+)?s?",
        "%M:%S.%f": r"(?P<m>[0-5]?\d):(?P<s>[0-5]\d)(?P<f>[.,]\d+)",
    }.items()
}


def find_speller(values: Sequence[str]) -> Speller | None:
    """For a column of dates or times without the usual marks between their parts."""
    distinct = set(values)
    fitting = [
        name
        for name, form in _FORMS.items()
        if sum(bool(_respell(form, value)) for value in distinct) > 0.9 * len(distinct)
    ]
    if fitting[:2] == ["%Y%m%d%H%M", "%y%m%d%H%M%S"]:
        raise InputError(
            f"the time {values[0]!r} may be {fitting[0]} or {fitting[1]}; "
            f"say which with {setting('time_format')}"
        )
    return partial(_respell, _FORMS[fitting[0]]) if fitting else None


def _respell(form: re.Pattern[str], text: str) -> str:
    if not (match := form.fullmatch(text.strip().lower())):
        return ""
    part = {name: value for name, value in match.groupdict().items() if value}
    day = part.get("day", "").replace(":", "-")
    if day and not day_readings(day):
        return ""
    if "h" not in part and "m" not in part:
        return day
    clock = ":".join(part.get(name, "0").zfill(2) for name in "hms")
    return f"{day} {clock}.{part.get('f', '0').lstrip('-_.,:')}{part.get('zone', '')}"


def by_format(time_format: str, text: str) -> str:
    try:
        moment = datetime.strptime(text.strip(), time_format)
    except ValueError:
        return ""
    return (moment if re.search("%[djx]", time_format) else moment.timetz()).isoformat()


def clock_width(values: Floats, expected: bool, least: int) -> int:
    """4, 6 or 9 if numbers are HHMM, HHMMSS or HHMMSSmmm, else 0.

    Unless a clock is `expected` they must behave as one: a count goes on from 59 to 60.
    `least` is the width of numbers too small to show their own.
    """
    values = np.unique(values[np.isfinite(values)])
    if not len(values):
        return 0
    size = np.quantile(values, 0.99, method="higher")
    width = 9 if size >= 1e7 else 6 if size >= 1e4 else least
    seconds = clock_seconds(values, width)
    valid = np.isfinite(seconds)
    if not width or valid.mean() < 0.99:
        return 0
    counts = values[valid] / (1000 if width == 9 else 1)
    endings = np.unique(counts // 1 % 100)
    # A count can miss 60 to 99 by chance, but not often, and not in step with a clock.
    skips = width == 6 and len(endings) > 5 and np.ptp(counts) > 100
    on_the_minute = len(counts) > 2 and counts[0] >= 1e5 and endings.tolist() == [0]
    is_evener = _evenness(seconds[valid]) > _evenness(counts)
    return width if expected or skips or is_evener or (width == 6 and on_the_minute) else 0


def _evenness(times: Floats) -> int:
    """How many steps are of about the usual length."""
    if not len(steps := np.diff(times)):
        return 0
    return int(np.isclose(steps, np.quantile(steps, 0.5, method="lower"), rtol=0.5).sum())


def clock_seconds(values: Floats, width: int) -> Floats:
    """Since midnight, and NaN for a number that is no time of day."""
    hhmmss = values * 100 if width == 4 else values / 1000 if width == 9 else values
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    valid = (values >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60)
    valid &= (width != 4) | (seconds == 0)
    return np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)


def spell_clock(width: int, text: str) -> str:
    """Spreadsheets strip the zeros from 000935, so they are put back."""
    if not (match := re.fullmatch(r"(\d+)(?:[.,](\d*))?", text.strip())) or len(match[1]) > width:
        return ""
    digits = match[1].zfill(width).ljust(6, "0")
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}.{digits[6:] or match[2] or 0}"
