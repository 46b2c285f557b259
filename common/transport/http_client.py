"""A caller of a running monitor's HTTP API, on the standard library alone."""

import http.client
import json
import urllib.error
import urllib.request
from ipaddress import ip_address
from typing import Any
from urllib.parse import parse_qs, urlsplit

from radarnet.common.errors import InputError, NetworkError
from radarnet.common.transport.token import WHERE_THE_TOKEN_IS

TIMEOUT_S = 15
MAX_ANSWER_BYTES = 64_000_000


class HttpClient:
    def __init__(self, url: str, token: str | None, timeout_s: float = TIMEOUT_S) -> None:
        """`url` may be the dashboard's link. The token in that wins, as it is that monitor's."""
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid:
            raise InputError(f"--url: expected http://HOST:PORT, got {url.partition('#')[0]!r}")
        self.url = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        self._timeout_s = timeout_s
        self._token = parse_qs(parts.fragment).get("token", [token or ""])[0].strip()
        if not (self._token.isascii() and self._token.isprintable()):
            raise InputError("the token must be printable ASCII, as it travels in a header")
        proxies: dict[str, str] | None = {} if _is_loopback(parts.hostname or "") else None
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler(proxies))

    def json(self, method: str, path: str, body: object = None, *, key: str) -> dict[str, Any]:
        """An answer without `key` is that of some other server."""
        try:
            answer = json.loads(self.text(method, path, body))
        except ValueError:
            answer = None
        if not isinstance(answer, dict) or key not in answer:
            raise self._foreign()
        return answer

    def text(self, method: str, path: str, body: object = None) -> str:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", data, method=method)
        request.add_header("Content-Type", "application/json")
        if method != "GET" and self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            try:
                with self._opener.open(request, timeout=self._timeout_s) as answer:
                    return bytes(answer.read(MAX_ANSWER_BYTES)).decode(errors="replace")
            except urllib.error.HTTPError as error:
                with error:
                    raise self._refused(error.code, error.read(MAX_ANSWER_BYTES)) from None
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise NetworkError(
                f"no monitor answers at {self.url}: {getattr(cause, 'strerror', None) or cause}. "
                "Start one with `radarnet up`, or give its link as --url"
            ) from None

    def _refused(self, status: int, body: bytes) -> Exception:
        try:
            detail = str(json.loads(body)["detail"])
        except (ValueError, TypeError, KeyError):
            return self._foreign()
        if status == 401:
            return InputError(
                f"{'the token is wrong' if self._token else 'a change needs the token'}; "
                f"{WHERE_THE_TOKEN_IS}. Give that link as --url, or the token in it as --token "
                "or RADARNET_TOKEN"
            )
        if detail == "Not Found":
            return self._foreign()
        return (InputError if status < 500 else NetworkError)(detail)

    def _foreign(self) -> NetworkError:
        return NetworkError(f"what answers at {self.url} is not the monitor of a live network")


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost"
