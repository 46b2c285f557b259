"""The one exception tree. Every message names the cause and is fit to show as it is."""

from collections.abc import Iterable
from difflib import get_close_matches


class RadarnetError(Exception):
    """Base of every error that radarnet raises on purpose."""

    exit_code = 1


class InputError(RadarnetError):
    """A file, option or argument is wrong."""

    exit_code = 2


class TooLargeError(InputError):
    """The work asked for is beyond a stated limit; the message gives its size."""


class SelectorError(InputError):
    """A selector could not be loaded, failed, or made an illegal choice."""


class NetworkError(RadarnetError):
    """A process, container or connection failed."""


class Signalled(SystemExit):
    """A service was told to end. Unlike a selector's own `sys.exit`, that is no fault."""


def how_it_ended(return_code: int) -> str:
    if return_code < 0:
        return f"was killed by signal {-return_code}"
    return f"exited with status {return_code}"


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of an error message: the nearest valid choice or, failing that, a few of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word.lower(), by_lower_case, n=1):
        return f"; did you mean {by_lower_case[near[0]]!r}?"
    valid = list(by_lower_case.values())
    if not valid:
        return ""
    return f"; choose from {', '.join(valid[:20])}{', ...' if len(valid) > 20 else ''}"
