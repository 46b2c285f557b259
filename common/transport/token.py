"""The token that every change over HTTP needs."""

import logging
import os
import secrets
import tempfile
from pathlib import Path
from urllib.parse import quote

from radarnet.common.errors import InputError
from radarnet.common.transport.addresses import Address

TOKEN_VARIABLE = "RADARNET_TOKEN"
WHERE_THE_TOKEN_IS = (
    "the right one ends the link that radarnet printed when it started, "
    "which in Compose is in `docker compose logs monitor` and in its /recordings/.token"
)
MAX_FILE_BYTES = 1024

log = logging.getLogger(__name__)


def token_from_environment(file: Path | None = None) -> str:
    """Else the one in `file`. Else a new one, which is kept there."""
    if given := os.environ.get(TOKEN_VARIABLE, "").strip():
        return _checked(given, TOKEN_VARIABLE)
    if file and (kept := _read(file)):
        return _checked(kept, f"the token in {file}")
    token = secrets.token_hex(16)
    if file:
        _keep(token, file)
    return token


def dashboard_link(address: Address, token: str) -> str:
    """The token is in the fragment, which a browser sends to no server and no log."""
    return f"http://{address}/#token={quote(token, safe='')}"


def _checked(token: str, source: str) -> str:
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{source} must be printable ASCII, as it travels in a header")
    return token


def _read(file: Path) -> str:
    try:
        if not file.exists():
            return ""
        if not file.is_file() or file.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"--token-file {file}: expected a file of one short line")
        return file.read_text("latin-1").strip()
    except OSError as error:
        raise InputError(f"--token-file {file}: cannot read it: {error.strerror}") from None


def _keep(token: str, file: Path) -> None:
    """Whole or not at all, and for its owner alone. A full disk must not stop the monitor."""
    try:
        with tempfile.TemporaryDirectory(dir=file.parent, prefix=".") as aside:
            new = Path(aside, "token")
            new.touch(0o600)
            new.write_text(f"{token}\n")
            new.replace(file)
    except OSError as error:
        log.warning("the token will not outlive a restart: %s: %s", file, error.strerror)
