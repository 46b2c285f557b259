"""Which names in HTTP's `Host` are answered, so that a page elsewhere cannot rebind its own."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from ipaddress import ip_address

from radarnet.common.errors import InputError

_NAME = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*")
_HEADER = re.compile(r"(\[[^\]]+\]|[^:]+)(:[0-9]*)?")


def allowed_hosts(given: Iterable[str] | None) -> frozenset[str]:
    """Those of --allow-host, as a browser sends them."""
    names = set()
    for text in given or ():
        if (name := _plain(text)) is None:
            raise InputError(
                "--allow-host: expected one name or IP address, such as radar.example.com, "
                f"with no scheme, port or wildcard; got {text!r}"
            )
        names.add(name)
    return frozenset(names)


def is_answered(header: str, allowed: Collection[str], own_address: str) -> bool:
    """Loopback and the address that was called always are: no stranger's page has them for a
    name, and the printed link and health checks use them."""
    if not (found := _HEADER.fullmatch(header)) or (name := _plain(found[1])) is None:
        return False
    with suppress(ValueError):
        if ip_address(name).is_loopback:
            return True
    return name in allowed or name in ("localhost", _plain(own_address))


def _plain(text: str) -> str | None:
    with suppress(ValueError):
        return str(ip_address(text.removeprefix("[").removesuffix("]")))
    with suppress(UnicodeError):
        name = text.encode("idna").decode().lower().removesuffix(".")
        return name if _NAME.fullmatch(name) else None
    return None
