"""Roads from OpenStreetMap's servers, fetched once and then read from a cache."""

import hashlib
import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs
import requests
import shapely

from snowroute.errors import InputError
from snowroute.files.gis.files import MAX_FILE_BYTES
from snowroute.files.outputs import check_file, output_file
from snowroute.network.geometry import Plane

log = logging.getLogger(__name__)

MAX_DOWNLOAD_KM2 = 25_000
_QUERY_SECONDS = 180
_ANSWER_SECONDS = _QUERY_SECONDS + 30  # the server may queue a query first
_RETRY_SECONDS = (15, 30, 60)
_BUSY = (429, 502, 503, 504)
_USER_AGENT = "snowroute (plow route planner)"
_OUTLINE_DEGREES = 0.002  # about 200 m: a road along the boundary is taken in
_USE_A_FILE = "Try again later, or download an extract and name it in `roads.file`."

Box = tuple[float, float, float, float]


def downloaded(place: str | None, bbox: Box | None) -> Path:
    """The `.osm` file for a place or a box."""
    folder = os.environ.get("SNOWROUTE_CACHE") or platformdirs.user_cache_dir("snowroute", False)
    wanted = " ".join(place.lower().split()) if place else str(bbox)
    label = re.sub(r"\W+", "-", wanted, flags=re.ASCII).strip("-")[:40]
    path = Path(folder, "osm", f"{label}-{hashlib.sha256(wanted.encode()).hexdigest()[:12]}.osm")
    if not path.is_file():
        check_file(path)
        key = "roads.place" if place else "roads.bbox"
        area = _outline(place) if place else shapely.box(*bbox or ())
        _check_size(area, key)
        log.info("Downloading roads from OpenStreetMap to %s. Delete it to get newer ones.", path)
        answer = _overpass(_query(area))
        _check_answer(answer, key)
        with output_file(path) as staged:
            staged.write_bytes(answer)
    return path


@contextmanager
def _osmnx(**settings: object) -> Iterator[Any]:
    import osmnx  # slow to load

    earlier = {name: getattr(osmnx.settings, name) for name in settings}
    vars(osmnx.settings).update(settings)
    try:
        yield osmnx
    finally:
        vars(osmnx.settings).update(earlier)


def _server(name: str) -> str:
    with _osmnx() as osmnx:
        default = getattr(osmnx.settings, f"{name}_url")
    return os.environ.get(f"SNOWROUTE_{name.upper()}_URL") or default


def _outline(place: str) -> Any:
    url = _server("nominatim")
    with _osmnx(
        nominatim_url=url,
        http_user_agent=_USER_AGENT,
        use_cache=False,
        requests_timeout=_ANSWER_SECONDS,
        # Left to itself, osmnx tries a busy server again for ever.
        requests_kwargs={"hooks": {"response": lambda reply, **_: reply.raise_for_status()}},
    ) as osmnx:
        try:
            found = osmnx.geocode_to_gdf(place).iloc[0]
        except requests.RequestException as error:
            raise _failure(url, error) from None
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(
                f"`roads.place`: no area called '{place}' was found ({error}). Add its state and "
                "country, or give `roads.bbox`."
            ) from None
    log.info("Found %s.", found.get("display_name", place))
    return found.geometry.buffer(_OUTLINE_DEGREES).simplify(_OUTLINE_DEGREES / 2)


def _check_size(area: Any, key: str) -> None:
    plane = Plane(shapely.get_coordinates(area.centroid))
    km2 = shapely.transform(area, plane.to_metres).area / 1e6
    if not km2 <= MAX_DOWNLOAD_KM2:
        raise InputError(
            f"`{key}` covers {km2:,.0f} km², over the limit of {MAX_DOWNLOAD_KM2:,} "
            "for a download. Name a smaller area, or name an extract in `roads.file`."
        )


def _query(area: Any) -> str:
    """Every highway in the area, with its nodes and turn restrictions."""
    rings = (
        " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in part.exterior.coords)
        for part in shapely.get_parts(area)
    )
    ways = "".join(f'way["highway"](poly:"{ring}");' for ring in rings)
    return (
        f"[out:xml][timeout:{_QUERY_SECONDS}];({ways})->.roads;"
        '(.roads;node(w.roads);rel(bw.roads)["type"~"^restriction"];);out body;'
    )


def _overpass(query: str) -> bytes:
    url = f"{_server('overpass').rstrip('/')}/interpreter"
    pauses, headers = list(_RETRY_SECONDS), {"User-Agent": _USER_AGENT}
    try:
        while True:
            with requests.post(
                url, data={"data": query}, headers=headers, timeout=_ANSWER_SECONDS, stream=True
            ) as reply:
                if reply.status_code not in _BUSY or not pauses:
                    reply.raise_for_status()
                    return _body(reply)
            pause, asked = pauses.pop(0), reply.headers.get("Retry-After", "")
            wait = min(int(asked), _QUERY_SECONDS) if asked.isdecimal() else pause
            log.info("The server is busy; trying again in %d s.", wait)
            time.sleep(wait)
    except requests.RequestException as error:
        raise _failure(url, error) from None


def _failure(url: str, error: Any) -> InputError:
    if isinstance(error, requests.HTTPError):
        reply = error.response
        return InputError(f"{url} answered {reply.status_code} {reply.reason}. {_USE_A_FILE}")
    return InputError(f"The download from {url} failed ({type(error).__name__}). {_USE_A_FILE}")


def _body(reply: Any) -> bytes:
    body = bytearray()
    for chunk in reply.iter_content(2**20):
        body += chunk
        if len(body) > MAX_FILE_BYTES:
            raise InputError(
                f"The download is over {MAX_FILE_BYTES // 10**9} GB. Name a smaller area."
            )
    return bytes(body)


def _check_answer(answer: bytes, key: str) -> None:
    """Overpass answers 200 even when it gives up half way, and says so only in a remark."""
    if remark := re.search(rb"<remark>(\s*runtime error[^<]*)", answer):
        reason = remark[1].decode(errors="replace").strip()
        raise InputError(f"The server gave up on `{key}` ({reason}). {_USE_A_FILE}")
    if not answer.rstrip().endswith(b"</osm>"):
        raise InputError(f"The server's answer is not whole OpenStreetMap data. {_USE_A_FILE}")
    if b"<way " not in answer:
        order = " Its order is west, south, east, north." * (key == "roads.bbox")
        raise InputError(f"OpenStreetMap has no roads in `{key}`. Check it.{order}")
