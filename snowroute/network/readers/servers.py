"""Asking Overpass and Nominatim, and saying what a refusal of theirs means."""

import html
import logging
import os
import re
import time
from typing import Any

import requests

from snowroute.common.version import __version__
from snowroute.errors import InputError
from snowroute.files.gis.files import MAX_FILE_BYTES

log = logging.getLogger(__name__)

QUERY_SECONDS = 180
USE_A_FILE = "download an extract and name it in `roads.file`."
_ANSWER_SECONDS = QUERY_SECONDS + 30  # the server may queue a query first
_RETRY_SECONDS = (15, 30, 60)
_BUSY = (429, 502, 503, 504)
# Both servers' terms ask a program to name itself.
_IDENTITY = {
    "User-Agent": f"snowroute/{__version__} (plow route planner)",
    "Referer": f"snowroute/{__version__}",
}
_OTHER_SERVER = "Name another server in {variable}, or"
_OVERLOADED = "it is overloaded or down", "Try again later, or"
_BLOCKED = "it refuses this program or this address, and waiting will not help", _OTHER_SERVER
_REFUSALS = {  # by status, the cause and the start of the advice
    400: ("it did not accept the query", _OTHER_SERVER),
    401: ("it wants a login, which snowroute cannot give", _OTHER_SERVER),
    403: _BLOCKED,
    404: ("there is no such service at that address", _OTHER_SERVER),
    406: _BLOCKED,
    407: ("your network's proxy wants a login", "Give one in HTTPS_PROXY, or"),
    413: ("the area's outline is too long for it", "Give `roads.bbox`, or"),
    429: ("too many requests have come from your address", "Wait some minutes, or"),
}
_FAILURES = (
    (requests.exceptions.SSLError, "its certificate is not trusted; see REQUESTS_CA_BUNDLE"),
    (requests.exceptions.ProxyError, "your network's proxy did not let it through"),
    (requests.Timeout, "it did not answer in time"),
    (requests.ConnectionError, "it cannot be reached; check the connection"),
    (requests.RequestException, "its answer broke off or made no sense"),
)


def ask(server: str, service: str, **request: Any) -> bytes:
    """The answer of "overpass" or "nominatim". A busy server is asked again after a pause."""
    variable = f"SNOWROUTE_{server.upper()}_URL"
    url = f"{(os.environ.get(variable) or _usual_url(server)).rstrip('/')}/{service}"
    method, pauses = "POST" if "data" in request else "GET", list(_RETRY_SECONDS)
    while True:
        try:
            with requests.request(
                method, url, headers=_IDENTITY, timeout=_ANSWER_SECONDS, stream=True, **request
            ) as reply:
                body = _body(reply)
        except requests.RequestException as error:
            cause = next(cause for kind, cause in _FAILURES if isinstance(error, kind))
            raise InputError(
                f"The download from {url} failed ({type(error).__name__}): {cause}. Try again "
                f"later, or {USE_A_FILE}"
            ) from None
        status = _true_status(reply.status_code, body)
        if status < 400:
            return body
        if status not in _BUSY or not pauses:
            cause, advice = _REFUSALS.get(status, _OVERLOADED if status >= 500 else _BLOCKED)
            raise InputError(
                f"{url} answered {reply.status_code} {reply.reason}: {cause}.{its_words(body)} "
                f"{advice.format(variable=variable)} {USE_A_FILE}"
            )
        pause, asked = pauses.pop(0), reply.headers.get("Retry-After", "")
        wait = min(int(asked), QUERY_SECONDS) if asked.isdecimal() else pause
        log.info("The server is busy; trying again in %d s.", wait)
        time.sleep(wait)


def its_words(body: bytes) -> str:
    """The start of a server's page as a sentence to quote, or nothing if it has no text."""
    page = re.sub(r"(?is)<(style|script)\b.*?</\1>", "", body[:20_000].decode(errors="replace"))
    text = " ".join(html.unescape(re.sub("<[^>]*>?", " ", page)).split())
    text = "".join(filter(str.isprintable, text[max(text.find("Error :"), 0) :]))
    return f' It says: "{text[:200]}".' * bool(text)


def _true_status(status: int, body: bytes) -> int:
    """Overpass may say that it is busy in a page that it sends as a success."""
    head = body[:5000]
    if status == 200 and b"<way " not in head and b"runtime error" in head:
        return 429 if b"rate_limited" in head else 504 if b"too busy" in head else status
    return status


def _usual_url(server: str) -> str:
    import osmnx  # slow to load

    return str(getattr(osmnx.settings, f"{server}_url"))


def _body(reply: Any) -> bytes:
    body = bytearray()
    for chunk in reply.iter_content(2**20):
        body += chunk
        if len(body) > MAX_FILE_BYTES:
            raise InputError(
                f"The download is over {MAX_FILE_BYTES // 10**9} GB. Name a smaller area."
            )
    return bytes(body)
