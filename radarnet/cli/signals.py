"""How a long command is stopped."""

import signal


def interrupt_on_signals() -> None:
    """SIGTERM ends the command as Ctrl-C does. A shell's `&` would have SIGINT ignored."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
