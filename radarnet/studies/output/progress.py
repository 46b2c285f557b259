"""A progress bar in a notebook. It is plain HTML, so it needs no widgets."""

import sys
import time
from collections.abc import Callable
from html import escape
from typing import Any

_EVERY_S = 0.25  # and nothing shows before that, so a loop of short runs stays quiet


def notebook_bar(label: str, unit: str) -> Callable[[int, int], None] | None:
    """Gives `report(done, total)`; None outside a Jupyter kernel."""
    ipython: Any = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    due, shown = time.monotonic() + _EVERY_S, None

    def report(done: int, total: int) -> None:
        nonlocal due, shown
        if time.monotonic() < due and not (shown and done == total):
            return
        due, text = time.monotonic() + _EVERY_S, f"{label}: {done:,} of {total:,} {unit}"
        html = f'<progress value="{done}" max="{total}"></progress> {escape(text)}'
        bar = {"text/html": html, "text/plain": text}
        if shown:
            shown.update(bar, raw=True)
        else:
            shown = ipython.display.display(bar, raw=True, display_id=True)

    return report
