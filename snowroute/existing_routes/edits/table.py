"""Edits from a table with a row for each."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

import shapely
from pydantic import ValidationError

from snowroute.errors import InputError, did_you_mean
from snowroute.existing_routes.edits.edit import Edit, EditAction, EditError
from snowroute.files.gis import read_layer
from snowroute.files.tables import column_key, read_table

MAX_EDITS = 10_000  # rows of a table of edits, and rows that may be added to an exported one

_REQUIRED = ("action", "road", "route")
_OPTIONAL = ("to", "depot", "truck", "from_road", "to_road", "from_route", "area")
_ALIASES = {
    "action": ("edit", "change"),
    "road": ("road_id", "road_name", "street"),
    "route": ("route_name", "to_route"),
    "to": ("into", "new_name", "name"),
    "depot": ("yard",),
    "truck": ("truck_type",),
    "from_road": ("from_street",),
    "to_road": ("to_street",),
}
_IGNORED = ("note", "notes", "comment", "comments", "why")
_ACTIONS = [action for action in get_args(EditAction) if action != "order"]
_SYNONYMS = {"make": "new", "add": "new", "create": "new", "delete": "remove"}
_SELECTION = {"road", "from_road", "to_road", "from_route", "area"}
# What each action reads besides `route`. A filled cell that it would pass over is a mistake.
_READS = {
    **dict.fromkeys(("move", "drop", "earlier", "later", "first", "last"), _SELECTION),
    **{action: _SELECTION | {"to"} for action in ("split", "before", "after")},
    **{action: {"to"} for action in ("merge", "rename")},
    **{action: {"to", "depot", "truck"} for action in ("depot", "truck")},
    "new": _SELECTION | {"depot", "truck"},
}


def read_edits(path: Path) -> list[tuple[str, Edit]]:
    """The edits of a table, each after its place in the file, as messages name it."""
    table = read_table(
        path, _REQUIRED, _ALIASES, optional=(*_OPTIONAL, *_IGNORED), most_rows=MAX_EDITS
    )
    edits = []
    for row in table.rows:
        cells = {key: row.text(key) for key in (*_REQUIRED, *_OPTIONAL) if row.get(key)}
        with at(place := f"{table.name}, row {row.line}"):
            edits.append((place, _edit(cells, path.parent)))
    return edits


def listed_edits(rows: Iterable[Mapping[str, Any]]) -> list[tuple[str, Edit]]:
    """As `read_edits`, for rows that a program gives, with the table's columns as their keys."""
    edits, known = [], (*_REQUIRED, *_OPTIONAL)
    for number, row in enumerate(rows, 1):
        with at(place := f"Edit {number}"):
            if not isinstance(row, Mapping):
                raise EditError("Give a dictionary, with the keys `action`, `road` and `route`.")
            for key in row.keys() - {*known, *_IGNORED}:
                raise EditError(f"There is no key '{key}'.{did_you_mean(str(key), known)}")
            # An empty cell of a data frame is None, or NaN, which differs from itself.
            cells = {key: row[key] for key in known if row.get(key) not in (None, "")}
            cells = {key: cell for key, cell in cells.items() if cell == cell}
            edits.append((place, _edit(cells, Path())))
    return edits


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before the reason for which an edit is refused."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error} Nothing was saved.") from error


def _edit(cells: dict[str, Any], folder: Path) -> Edit:
    typed = str(cells.pop("action", ""))
    action = _SYNONYMS.get(column_key(typed), column_key(typed))
    if action not in _ACTIONS:
        problem = f"There is no action '{typed}'." if typed else "The action is missing."
        raise EditError(problem + did_you_mean(typed, _ACTIONS))
    for key in sorted(cells.keys() - {"route"} - _READS.get(action, set())):
        hint = " To take a road off its route, use `drop`." if action == "remove" else ""
        raise EditError(f"`{action}` takes no `{key}`. Leave that empty.{hint}")
    if "area" in cells:
        cells["area"] = _corners(cells["area"], folder)
    try:
        return Edit.model_validate({"action": action, **cells})
    except ValidationError as error:
        first = error.errors()[0]
        raise EditError(f"`{first['loc'][0]}` is wrong: {first['msg']}.") from None


def _corners(area: Any, folder: Path) -> Any:
    """The corners of a polygon that is given as WKT, as a GIS file or as a shape."""
    if isinstance(area, str) and "(" in area and not (folder / area[:200]).is_file():
        area = shapely.from_wkt(area, on_invalid="fix")
    elif isinstance(area, str | Path):
        area = shapely.union_all(read_layer(folder / area, "polygon", "area").shapes)
    elif not isinstance(area, shapely.Geometry):
        return area
    parts = shapely.get_parts(area).tolist()
    if not (len(parts) == 1 and isinstance(parts[0], shapely.Polygon)) or parts[0].interiors:
        raise EditError(
            "`area` must be one polygon without holes, such as "
            "POLYGON((-84.6 38.2, -84.5 38.2, -84.5 38.3, -84.6 38.2)), or a GIS file of one."
        )
    return shapely.get_coordinates(parts[0]).tolist()
