"""A plan's folder: `plan.json`, `routes.gpkg` and perhaps `roster.csv`, written and read back."""

import json
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pydantic import BaseModel, PositiveInt, ValidationError
from pyogrio.errors import DataLayerError, DataSourceError

from snowroute.errors import InputError, require_known_format
from snowroute.files.gis.files import MAX_FILE_BYTES
from snowroute.files.gis.paths import is_plain
from snowroute.files.tables import file_and_sheet, read_bytes, read_table, write_csv
from snowroute.plans.coherence import misfits
from snowroute.plans.plan import COLUMNS, CRS, LATER_COLUMNS, ROSTER_COLUMNS, Plan
from snowroute.scenario.consistency import check_consistency
from snowroute.scenario.schema import Scenario

FORMAT = 1
DOCUMENT = "plan.json"
LAYERS = "routes.gpkg"
ROSTER = "roster.csv"

_REMEDY = "Restore the folder from a copy, or plan again."


class Document(BaseModel):
    """What `plan.json` holds."""

    format: int  # of the whole folder
    summary: dict[str, Any]
    routes: list[dict[str, Any]]  # the rows of the layer `routes`, without their lines
    scenario: Scenario  # as planned, with absolute paths
    relative_paths: dict[str, str]  # each of the scenario's files, from the plan's folder
    source_crs: str  # these three are as in a `Plan`
    credit: str
    check_edition: PositiveInt = 1  # snowroute 0.1.0 wrote none


def write_plan(plan: Plan, folder: Path, *, home: Path | None = None) -> None:
    """Write the plan's files into `folder`. If that is only for staging, `home` is the real one."""
    relative_paths: dict[str, str] = {}

    def record(path: Path) -> Path:
        path = path.resolve()
        with suppress(ValueError):  # Windows has no relative path to another drive
            relative = os.path.relpath(path, (home or folder).resolve())
            relative_paths[path.as_posix()] = Path(relative).as_posix()
        return path

    scenario = _with_paths(plan.scenario, record)
    document = Document(
        format=FORMAT,
        summary=plan.summary,
        routes=plan.routes[list(COLUMNS["routes"])].round(4).to_dict("records"),
        scenario=scenario,
        relative_paths=relative_paths,
        source_crs=plan.source_crs,
        credit=plan.credit,
        check_edition=plan.check_edition,
    )
    # ASCII, so that a script that names no encoding reads it rightly on Windows too.
    text = json.dumps(document.model_dump(mode="json", by_alias=True), indent=2)
    (folder / DOCUMENT).write_text(text + "\n", encoding="utf-8")
    if plan.roster is not None:
        write_csv(folder / ROSTER, list(ROSTER_COLUMNS), plan.roster.round(7).itertuples(False))
    for name in COLUMNS:
        pyogrio.write_dataframe(
            getattr(plan, name),
            folder / LAYERS,
            layer=name,
            geometry_type="Point" if name == "depots" else "LineString",
            dataset_options={"VERSION": "1.2"},  # older ArcGIS and QGIS warn about later ones
        )


def load_plan(folder: str | os.PathLike[str]) -> Plan:
    """Open the plan that `snowroute plan` saved in `folder`. Raises `InputError` if it cannot."""
    plan = read_plan(Path(folder), read_document(Path(folder)), lenient=False)
    for misfit in misfits(plan):
        raise InputError(f"The plan in {folder} was edited or is damaged: {misfit}. {_REMEDY}")
    return plan


def read_plan(folder: Path, document: Document, *, lenient: bool) -> Plan:
    """The plan of a `document` and its layers. If `lenient`, a missing column is read as empty."""

    def found(path: Path) -> Path:
        """The file that moved along with the plan, if there is one, or else the original."""
        as_written = str(path).replace("\\", "/")  # perhaps on another system
        relative = document.relative_paths.get(as_written)
        if relative and file_and_sheet(folder / relative)[0].exists():
            return (folder / relative).resolve()
        return path

    layers = {name: _read_layer(folder / LAYERS, name, lenient) for name in COLUMNS}
    layers["legs"] = layers["legs"].sort_values(["route", "seq"], ignore_index=True)
    layers["routes"] = layers["routes"].sort_values("route", ignore_index=True)
    layers["roads"] = layers["roads"].sort_values("piece", ignore_index=True)
    return Plan(
        scenario=_with_paths(document.scenario, found),
        summary=document.summary,
        source_crs=document.source_crs,
        credit=document.credit,
        check_edition=document.check_edition,
        roster=_read_roster(folder / ROSTER, layers) if document.scenario.storm_minutes else None,
        **layers,
    )


def read_document(folder: Path) -> Document:
    """The folder's `plan.json`. Raises `InputError` if it is missing, damaged or too new."""
    path = folder / DOCUMENT
    if not path.is_file():
        state = f"has no {DOCUMENT}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {state}. Name a folder that `snowroute plan` wrote.")
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: it is not JSON ({error}). {_REMEDY}") from error
    stamp = content.get("format") if isinstance(content, dict) else None
    if type(stamp) is not int or stamp < 1:
        raise InputError(f"{path} is not a snowroute plan: it has no `format` number. {_REMEDY}")
    require_known_format(path, stamp, FORMAT)
    try:
        document = Document.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(f"{path} is damaged at `{key}`: {first['msg']}. {_REMEDY}") from error
    check_consistency(document.scenario, f"The scenario in {path}")
    return document


def _with_paths(value: Any, change: Callable[[Path], Path]) -> Any:
    """A copy of a scenario, or of a part of one, with `change` made to every path in it."""
    if isinstance(value, Path):
        return change(value)
    if isinstance(value, BaseModel):
        return value.model_copy(update=_with_paths(dict(value), change))
    if isinstance(value, dict):
        return {key: _with_paths(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, change) for item in value]
    return value


def _read_layer(path: Path, name: str, lenient: bool) -> gpd.GeoDataFrame:
    if not path.is_file():
        raise InputError(f"{path} is missing. {_REMEDY}")
    source = path if is_plain(path) else read_bytes(path, MAX_FILE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"):  # about bytes, which have no extension
            layer = pyogrio.read_dataframe(source, layer=name, force_2d=True, on_invalid="ignore")
    except DataSourceError as error:
        raise InputError(f"{path} is damaged: it is not a whole GeoPackage. {_REMEDY}") from error
    except DataLayerError as error:
        raise InputError(f"{path} has no readable layer '{name}'. {_REMEDY}") from error
    missing = [column for column in COLUMNS[name] if column not in (*layer, *LATER_COLUMNS)]
    if "geometry" not in layer or (missing and not lenient):
        column = missing[0] if missing else "geometry"
        raise InputError(f"Layer '{name}' of {path} has no column '{column}'. {_REMEDY}")
    for column, kind in COLUMNS[name].items():
        layer[column] = _typed(layer.get(column, pd.Series(index=layer.index)), kind)
    return layer.to_crs(CRS) if layer.crs else layer.set_crs(CRS)


def _read_roster(path: Path, layers: dict[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """The first four columns are the roster. The others only repeat what those imply."""
    if not path.is_file():
        raise InputError(f"{path} is missing. {_REMEDY}")
    own, implied = list(ROSTER_COLUMNS)[:4], list(ROSTER_COLUMNS)[4:]
    rows = read_table(path, own, optional=implied).rows
    for row, column in product(rows, ("truck", "route")):
        if row.number(column, 1, 10**9) % 1:
            raise row.error(column, "give a whole number.")
    roster = pd.DataFrame([[row.number(column) for column in own] for row in rows], columns=own)
    routes = layers["routes"].drop_duplicates("route").set_index("route")
    for column, source in (("route_name", "name"), ("depot", "depot"), ("type", "truck")):
        roster[column] = roster["route"].map(routes[source]).fillna("")
    roster["run"] = roster.groupby("route")["depart_min"].rank(method="dense")
    roster = roster.sort_values(["truck", "depart_min"], ignore_index=True)
    return roster[list(ROSTER_COLUMNS)].astype(ROSTER_COLUMNS)


def _typed(values: pd.Series, kind: type) -> pd.Series:
    """An edit in a GIS may leave cells empty or change a column's type."""
    if kind is str:
        return values.astype(object).fillna("").astype(str)
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    if kind is float:
        return numbers
    return numbers > 0 if kind is bool else numbers.where(numbers.abs() < 2**53, -1).astype(int)
