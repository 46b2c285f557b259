"""Libraries that are installed only with one of radarnet's extras."""

from importlib import import_module
from typing import Any

from radarnet.common.errors import InputError


def require(module: str, extra: str) -> Any:
    """Imports `module`, or says how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"needs the library {module.partition('.')[0]} ({error}); "
            f"install it with: pip install 'radarnet[{extra}]'"
        ) from None
