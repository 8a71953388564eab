"""What GDAL passes over in a GeoJSON or Esri JSON file without a word."""

import json
import re
from pathlib import Path
from typing import Any

from snowroute.errors import InputError

_ESRI_SHAPES = re.compile(r'"geometry"\s*:\s*\{[^{}]*"(paths|rings|x|spatialReference)"')
_EXPORT = "Mend it, or export the file again."


def as_one_document(text: str) -> str:
    """A sequence of features, one a line, as a collection. Other text stays as it is."""
    lines = [line.strip("\x1e \r") for line in text[:1_000_000].split("\n", 2)[:2]]
    if len(lines) < 2 or not (lines[0].endswith("}") and lines[1].startswith("{")):
        return text.lstrip("\x1e")
    features = filter(None, (line.strip("\x1e \r") for line in text.split("\n")))
    return f'{{"type": "FeatureCollection", "features": [{",".join(features)}]}}'


def check_geojson(text: str, source: Path) -> None:
    """Raise if GDAL would lose a feature of this text, or go elsewhere to read it."""

    def checked(members: dict[str, Any]) -> dict[str, Any]:
        members = {key.lower(): value for key, value in members.items()}  # as GDAL reads them
        if members.get("exceededtransferlimit") is True:
            raise InputError(
                f"{source} holds only some of its layer: the server that it came from cut it short "
                "(exceededTransferLimit). Download the whole layer."
            )
        if _type_of(members.get("crs")).lower().startswith(("link", "url")):
            raise InputError(
                f"{source} gives its `crs` as a link, which is not followed. Remove it, and set "
                "`crs` in the scenario (or --crs)."
            )
        lines = members.pop("coordinates", [])  # most of the file, and not needed again
        if _type_of(members).lower() == "multilinestring" and not _are_lines(lines):
            raise InputError(f"{source} has coordinates that are not numbers. {_EXPORT}")
        return members

    esri = _is_esri(text)
    if (
        not text.startswith("{")
        or not (esri or '"coordinates"' in text)
        or "gdal_streamed_alg" in text
    ):
        raise InputError(
            f"{source} is not GeoJSON with shapes in it, nor Esri JSON. Export it again."
        )
    try:
        features = json.loads(text, object_hook=checked, strict=False).get("features")
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON ({error}). {_EXPORT}") from None
    for number, feature in enumerate(features if isinstance(features, list) and not esri else []):
        if _type_of(feature) != "Feature":
            raise InputError(
                f'{source}: feature number {number} must have "type": "Feature", but has '
                f'"{_type_of(feature)[:40]}". {_EXPORT}'
            )


def in_gdals_order(text: str) -> str:
    """Checked JSON text. GDAL knows Esri's by its start, so there the features must come last."""
    if not _is_esri(text):
        return text
    members = json.loads(text, strict=False)
    first = {key: members[key] for key in ("geometryType", "spatialReference") if key in members}
    features = {"features": members.pop("features", [])}
    return json.dumps(first | members | features, ensure_ascii=False)


def _is_esri(text: str) -> bool:
    return '"coordinates"' not in text and bool(_ESRI_SHAPES.search(text))


def _type_of(member: Any) -> str:
    return str(member.get("type", "")) if isinstance(member, dict) else ""


def _are_lines(lines: Any) -> bool:
    try:
        return all(type(x) in (int, float) for line in lines or () for at in line for x in at)
    except TypeError:
        return False
