"""Roads from OpenStreetMap's servers, fetched once in tiles and then read from a cache."""

import hashlib
import io
import json
import logging
import math
import os
import re
import shutil
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import platformdirs
import shapely

from snowroute.errors import InputError
from snowroute.files.outputs import check_file, output_file
from snowroute.network.geometry import Plane
from snowroute.network.readers.servers import QUERY_SECONDS, USE_A_FILE, ask, its_words

log = logging.getLogger(__name__)

MAX_DOWNLOAD_KM2 = 25_000
_TILE_METRES = 50_000  # a side, as in osmnx
_SMALLEST_SPLIT_KM2 = 100  # a server that gives up on less would give up on anything
_OUTLINE_DEGREES = 0.002  # about 200 m: a road along the boundary is taken in
_ELEMENTS = ("note", "node", "way", "relation")

Box = tuple[float, float, float, float]


def downloaded(place: str | None, bbox: Box | None) -> Path:
    """The `.osm` file for a place or a box. Tiles of a download that failed are not asked again."""
    folder = os.environ.get("SNOWROUTE_CACHE") or platformdirs.user_cache_dir("snowroute", False)
    wanted = " ".join(place.lower().split()) if place else str(bbox)
    label = re.sub(r"\W+", "-", wanted, flags=re.ASCII).strip("-")[:40]
    path = Path(folder, "osm", f"{label}-{_digest(wanted)}.osm")
    if path.is_file():
        return path
    check_file(path)
    key = "roads.place" if place else "roads.bbox"
    area = _outline(place) if place else shapely.box(*bbox or ())
    if not (km2 := _km2(area)) <= MAX_DOWNLOAD_KM2:
        raise InputError(
            f"`{key}` covers {km2:,.0f} km², over the limit of {MAX_DOWNLOAD_KM2:,} "
            "for a download. Name a smaller area, or name an extract in `roads.file`."
        )
    log.info("Downloading roads from OpenStreetMap to %s. Delete it to get newer ones.", path)
    tiles, kept = _tiles(area, _TILE_METRES), path.with_suffix(".tiles")
    answers: list[bytes] = []
    for number, tile in enumerate(tiles, 1):
        if len(tiles) > 1:
            log.info("Tile %d of %d.", number, len(tiles))
        answers += _answers(tile, kept, key)
    try:
        _merge([answer for answer in answers if b"<way " in answer], path, key)
    finally:
        shutil.rmtree(kept, ignore_errors=True)
    return path


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _outline(place: str) -> Any:
    """That of Nominatim's best match that is an area."""
    asked = {"q": place, "format": "json", "polygon_geojson": 1, "limit": 50, "dedupe": 0}
    answer = ask("nominatim", "search", params=asked)
    try:
        matches = sorted(json.loads(answer), key=lambda match: -(match.get("importance") or 0))
        areas = [m for m in matches if "Polygon" in m.get("geojson", {}).get("type", "")]
        outline = shapely.geometry.shape(areas[0]["geojson"]) if areas else None
    except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
        raise InputError(
            f"The answer about `roads.place` is not Nominatim's.{its_words(answer)} Check that "
            f"your network lets it through, or {USE_A_FILE}"
        ) from None
    if outline is None:
        raise InputError(
            f"`roads.place`: no area called '{place}' was found. Add its state and country, or "
            "give `roads.bbox`."
        )
    log.info("Found %s.", areas[0].get("display_name", place))
    return outline.buffer(_OUTLINE_DEGREES).simplify(_OUTLINE_DEGREES / 2)


def _flat(area: Any) -> Any:
    return shapely.transform(area, Plane(shapely.get_coordinates(area.centroid)).to_metres)


def _km2(area: Any) -> float:
    return float(_flat(area).area / 1e6)


def _tiles(area: Any, metres: float) -> list[Any]:
    """The area cut along a grid of this width, unless it is no larger than one square."""
    if _km2(area) * 1e6 <= metres**2:
        return [area]
    sides, (low, high) = np.ptp(_corners(_flat(area)), axis=0), _corners(area)
    columns, rows = (
        list(pairwise(np.linspace(low[axis], high[axis], math.ceil(sides[axis] / metres) + 1)))
        for axis in (0, 1)
    )
    cells = (shapely.box(w, s, e, n) for (w, e), (s, n) in product(columns, rows))
    return [tile for cell in cells if (tile := area.intersection(cell)).area]


def _corners(area: Any) -> Any:
    return np.reshape(area.bounds, (2, 2))


def _query(area: Any) -> str:
    """Every highway in the area, with its nodes and turn restrictions."""
    rings = (
        " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in part.exterior.coords)
        for part in shapely.get_parts(area)
        if part.area
    )
    ways = "".join(f'way["highway"](poly:"{ring}");' for ring in rings)
    return (
        f"[out:xml][timeout:{QUERY_SECONDS}];({ways})->.roads;"
        '(.roads;node(w.roads);rel(bw.roads)["type"~"^restriction"];);out body;'
    )


def _answers(tile: Any, kept: Path, key: str) -> Iterator[bytes]:
    """A tile's data, in several answers if the server finds it too large for one."""
    query = _query(tile)
    file = kept / f"{_digest(query)}.xml"
    answer = (
        file.read_bytes()
        if file.is_file()
        else ask("overpass", "interpreter", data={"data": query})
    )
    # Overpass answers 200 even when it gives up half way, and says so only in a remark.
    if remark := re.search(rb"<remark>(\s*runtime error[^<]*)", answer):
        reason, km2 = remark[1].decode(errors="replace").strip(), _km2(tile)
        if km2 < _SMALLEST_SPLIT_KM2 or not re.search("timed out|memory", reason):
            raise InputError(
                f"The server gave up on `{key}` ({reason}). Try again later, or {USE_A_FILE}"
            )
        log.info("The server gave up on %.0f km²; asking for it in parts.", km2)
        for part in _tiles(tile, 600 * math.sqrt(km2)):
            yield from _answers(part, kept, key)
        return
    if not answer.rstrip().endswith(b"</osm>"):
        words = its_words(answer) * (b"<osm " not in answer)
        raise InputError(
            f"The server's answer is not whole OpenStreetMap data.{words} Try again later, or "
            f"{USE_A_FILE}"
        )
    with output_file(file) as staged:
        staged.write_bytes(answer)
    yield answer


def _merge(answers: list[bytes], path: Path, key: str) -> None:
    """A road that crosses from one tile to the next is in both, and is written once."""
    if not answers:
        order = " Its order is west, south, east, north." * (key == "roads.bbox")
        raise InputError(f"OpenStreetMap has no roads in `{key}`. Check it.{order}")
    with output_file(path) as staged:
        if len(answers) == 1:
            staged.write_bytes(answers[0])
            return
        with staged.open("wb") as file:
            file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            file.writelines(_elements(answers))
            file.write(b"</osm>\n")


def _elements(answers: list[bytes]) -> Iterator[bytes]:
    """Each node, way and relation once, in that order, after the note on the licence."""
    found: dict[str, dict[str | None, bytes]] = {kind: {} for kind in _ELEMENTS}
    try:
        for answer in answers:
            for _, element in ElementTree.iterparse(io.BytesIO(answer)):
                if (own := found.get(element.tag)) is not None:
                    own[element.get("id")] = ElementTree.tostring(element, "unicode").encode()
                    element.clear()
    except ElementTree.ParseError as error:
        raise InputError(
            f"The server's answer is damaged ({error}). Try again later, or {USE_A_FILE}"
        ) from None
    for own in found.values():
        yield from own.values()
