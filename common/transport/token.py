"""The token that every change over HTTP needs."""

import os
import secrets
from urllib.parse import quote

from radarnet.common.errors import InputError
from radarnet.common.transport.addresses import Address

TOKEN_VARIABLE = "RADARNET_TOKEN"


def token_from_environment() -> str:
    token = os.environ.get(TOKEN_VARIABLE, "").strip() or secrets.token_hex(16)
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{TOKEN_VARIABLE} must be printable ASCII, as it travels in a header")
    return token


def dashboard_link(address: Address, token: str) -> str:
    """The token is in the fragment, which a browser sends to no server and no log."""
    return f"http://{address}/#token={quote(token, safe='')}"
