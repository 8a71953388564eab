"""OpenStreetMap's tags, from wherever an export keeps them: columns, cut columns, or one cell."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from snowroute.files.gis import Features
from snowroute.files.gis.features import as_text
from snowroute.network.access.signs import SIGN_TAGS, strictest_access
from snowroute.network.access.speed_limits import SPEED_TAGS
from snowroute.network.readers.nested import CutShortError, nested
from snowroute.network.readers.osm import DRIVABLE, USUAL_TAGS

TAG_CELLS = ("other_tags", "all_tags", "tags")  # columns that hold many tags in each cell
ID_COLUMNS = ("osm_id", "osmid", "osm_way_id", "way_id", "@id", "full_id", "feature_id", "id")
_READ = tuple(dict.fromkeys((*USUAL_TAGS, *SIGN_TAGS, *SPEED_TAGS, "layer")))
_SHAPEFILE_NAME_LENGTH = 10


def tag_table(features: Features) -> tuple[pd.DataFrame, list[Any]]:
    """The layer's own columns with one for each tag, and the features whose tags are cut short."""
    table = features.table
    found: dict[str, dict[int, str]] = defaultdict(dict)
    cut_short = []
    for column in filter(None, map(features.find, TAG_CELLS)):
        for row, cell in enumerate(table[column].tolist()):
            try:
                tags = nested(cell)
            except CutShortError as error:
                tags = error.whole_part
                cut_short.append(table.index[row])
            for tag, value in _pairs(tags):
                found[str(tag)][row] = as_text(value)
    for column in table.columns:
        if tags := _tags_meant(column):
            cells = table[column].reset_index(drop=True).dropna()
            for row, cell in zip(cells.index, cells.tolist(), strict=True):
                if text := _one_value(tags[0], cell):
                    fitting = (t for t in tags if t.endswith(":conditional") == ("@" in text))
                    tag = next(fitting, tags[0])
                    if tag == column or row not in found[tag]:
                        found[tag][row] = text
    rows = pd.RangeIndex(len(table))
    columns = {
        tag: pd.Series(values, dtype="category").reindex(rows).set_axis(table.index)
        for tag, values in found.items()
        if tag in _READ or tag not in table.columns
    }
    own = table.drop(columns=list(columns), errors="ignore")
    return pd.concat([own, pd.DataFrame(columns, table.index)], axis=1), cut_short


def added_columns(ways: Features) -> list[str]:
    """The columns that an agency seems to have added to an export, such as PLOWED or STATUS."""

    def is_added(column: str) -> bool:
        if column == "priority":  # as a tag, the direction that has the right of way
            return bool(np.isfinite(ways.numbers(column)).any())
        # An agency's OWNERSHIP has more values than the tag's "private".
        is_tag = _tags_meant(column) not in ([], ["ownership"])
        return bool(re.match(r"plow|plough|snow_|[A-Z]\w*$", column)) and not is_tag

    return list(filter(is_added, ways.table.columns)) if ways.layer else []


def _pairs(tags: Any) -> list[Any]:
    """A map is a dictionary, a list of pairs, or a list of keys with their values."""
    if isinstance(tags, dict):
        return list(tags.items())
    entries = tags if isinstance(tags, list) else []
    pairs = (list(each.values()) if isinstance(each, dict) else each for each in entries)
    return [pair for pair in pairs if isinstance(pair, list) and len(pair) == 2]


def _tags_meant(column: str) -> list[str]:
    """Those that a column may hold. A shapefile has no ":", and numbers names that it cut alike."""
    name = re.sub(r"^tags?[_.:]|^osm_(?!id)", "", column.lower())
    plain = re.sub(r"\W", "_", name)
    if exact := [tag for tag in _READ if tag.replace(":", "_") == plain]:
        return exact
    if len(column) != _SHAPEFILE_NAME_LENGTH or name != column.lower():
        return []
    start = re.sub(r"_?\d+$", "", plain)
    longer = (tag for tag in _READ if len(tag) > _SHAPEFILE_NAME_LENGTH)
    fitting = [tag for tag in longer if tag.replace(":", "_").startswith(start)]
    # A limit for `hgv` would replace the general one, which a guess must not do.
    return sorted(fitting, key=lambda tag: ":hgv" in tag) if len(start) >= 8 else []


def _one_value(tag: str, cell: Any) -> str:
    """An edge that osmnx made of several ways lists their values; the most binding is taken."""
    if isinstance(cell, str) and not cell.startswith("["):
        return as_text(cell)
    try:
        values = nested(cell)
    except CutShortError:
        values = None
    if not (isinstance(values, list) and values) or (tag == "name" and len(values) == 1):
        return as_text(cell) if np.ndim(cell) == 0 else ";".join(map(as_text, cell))
    texts = sorted(set(map(as_text, values)))
    if tag == "highway":
        return max(texts, key=lambda kind: (kind not in DRIVABLE, -(*DRIVABLE, kind).index(kind)))
    if tag in ("name", "ref"):
        return " / ".join(texts)
    if tag.startswith("max") or tag.endswith(":conditional"):
        return ";".join(texts)
    return strictest_access(texts) or texts[-1]
