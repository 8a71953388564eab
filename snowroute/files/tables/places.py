"""A table's places, where they stand in one column or in more than two."""

import logging
import re

from snowroute.files.tables.coordinates import longitude_is_first, split_place
from snowroute.files.tables.headings import WantedColumns
from snowroute.files.tables.rows import Row, Table

log = logging.getLogger(__name__)

_AXES = {"lon": ("lon|long|longitude", "e.?w"), "lat": ("lat|latitude", "n.?s")}


def place_column(keys: list[str], rows: list[list[str]], wanted: WantedColumns) -> str:
    """The key of a column with both coordinates in each cell, if they are wanted and lacking."""
    if not {"lon", "lat"} <= wanted.spellings.keys() - set(keys):
        return ""
    for column, key in enumerate(keys):
        cells = [row[column] for row in rows if any(row[column : column + 1])]
        if key and key not in wanted.required and any(map(split_place, cells)):
            return key
    return ""


def split_places(table: Table, key: str) -> None:
    """Put `lon` and `lat` in place of the column `key`, which holds both."""
    heading = table.headings.pop(key)
    table.headings |= {"lon": heading, "lat": heading}
    lon_first = longitude_is_first(heading, [row.get(key) for row in table.rows])
    assumed = False
    for index, row in enumerate(table.rows):
        pair = split_place(row.get(key)) if row.get(key) else ("", "", True)
        if pair is None:
            raise row.error("lon", f"'{row.get(key)}' is no place. Write it like 44.95, -93.09.")
        lon, lat = pair[:2] if pair[2] or lon_first else (pair[1], pair[0])
        assumed |= not (pair[2] or lon_first)
        table.rows[index] = Row(table, row.line, {**row.cells, "lon": lon, "lat": lat})
    if assumed:
        log.info("%s: '%s' is read as latitude and then longitude.", table.name, heading)


def join_angles(table: Table) -> None:
    """Put into `lon` and `lat` the minutes, seconds and hemispheres that have their own columns."""
    for axis, (names, letters) in _AXES.items():
        forms = (
            rf"({names})\W?_?\(?min(ute)?s?\)?",
            rf"({names})\W?_?\(?sec(ond)?s?\)?",
            rf"(({names})_)?{letters}|({names})_(dir|direction|hem|hemisphere|ref)",
        )
        keys = [next((k for k in table.headings if re.fullmatch(form, k)), "") for form in forms]
        whole = not any(re.search(r"[.,]\d*[1-9]", row.get(axis)) for row in table.rows)
        # Beside decimal degrees, minutes only say the same again.
        keys = list(filter(None, keys if whole and keys[0] else keys[2:]))
        if axis not in table.headings or not keys:
            continue
        for key in keys:
            del table.headings[key]
        for index, row in enumerate(table.rows):
            angle = " ".join(filter(None, map(row.get, (axis, *keys))))
            table.rows[index] = Row(table, row.line, {**row.cells, axis: angle})
