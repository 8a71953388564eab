"""Choosing a layer, and reading it into longitude and latitude."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.features import Features, Shapes, warn_of
from snowroute.files.gis.files import data_sets

log = logging.getLogger(__name__)

MAX_FEATURES = 1_000_000
DEGREES = CRS.from_epsg(4326)

Kind = Literal["point", "line", "polygon"]

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_KIND_WORDS = {
    "polygon": "polygon",
    "surface": "polygon",
    "line": "line",
    "curve": "line",
    "point": "point",
}
_ROAD_WORDS = ("road", "street", "centerline", "centreline")
_DBF_CODE_PAGE_BYTE = 29


class LayerInfo(NamedTuple):
    """What is known of a layer before its features are read."""

    name: str  # as the key `layer` names it
    kind: str  # a `Kind`, "mixed" or "table"
    features: int  # how many it has


def list_layers(path: Path) -> list[LayerInfo]:
    """The layers in a GIS file, folder or archive."""
    with data_sets(path) as files, _gdal(path):
        return list(_layers(files))


def read_layer(
    path: Path, kind: Kind, key: str, *, layer: str | None = None, crs: str | None = None
) -> Features:
    """The features of one `kind`; others are left out with a warning.

    `key` is the scenario's table whose `layer` and `crs` an error should point to.
    """
    with data_sets(path) as files, _gdal(path):
        layers = _layers(files)
        chosen = _chosen(list(layers), layer, kind, path, key)
        if chosen.features > MAX_FEATURES:
            raise InputError(
                f"{path} has {chosen.features:,} features, over the limit of {MAX_FEATURES:,}. "
                "Cut out the area to plan."
            )
        frame = _read(*layers[chosen])
    shapes = _only(kind, np.array(frame.geometry.array), frame.index, path)
    kept = ~shapely.is_missing(shapes)
    source_crs = _crs_of(shapes[kept], _parsed_crs(crs) if crs else frame.crs, path, key)
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))[kept]
    in_degrees = _in_degrees(shapes[kept], source_crs, path, key)
    return Features(str(path), table, in_degrees, source_crs.to_wkt(), chosen.name)


def read_columns(path: Path, key: str, layer: str | None, usual: str) -> pd.DataFrame:
    """The columns of a layer of lines, whatever its shapes are, indexed by feature number.

    Without a `layer`, the one called `usual` is read if the file has it.
    """
    with data_sets(path) as files, _gdal(path):
        layers = _layers(files)
        layer = layer or next((each.name for each in layers if each.name == usual), None)
        chosen = _chosen(list(layers), layer, "line", path, key)
        if chosen.features > MAX_FEATURES:
            raise InputError(f"{path} is over the limit of {MAX_FEATURES:,} features.")
        frame = _read(*layers[chosen])
    return pd.DataFrame(frame.drop(columns=frame.geometry.name))


def likely_roads(layers: list[LayerInfo]) -> list[LayerInfo]:
    """The layers of lines, largest first; only those named like roads, if any is."""
    lines = [layer for layer in layers if layer.kind in ("line", "mixed")]
    named = [layer for layer in lines if any(word in layer.name.lower() for word in _ROAD_WORDS)]
    return sorted(named or lines, key=lambda layer: -layer.features)


def to_degrees(x: float, y: float, crs: str, metres: float | None = None) -> tuple[float, float]:
    """The longitude and latitude of a point in the coordinate system `crs`.

    `metres` is the size of the unit of `x` and `y`, where that may not be the system's own.
    """
    system = _parsed_crs(crs)
    scale = metres / system.axis_info[0].unit_conversion_factor if metres else 1
    if system.is_projected and abs(scale - 1) > 1e-4:  # "feet" are the system's own kind of foot
        x, y = x * scale, y * scale
    return Transformer.from_crs(system, DEGREES, always_xy=True).transform(x, y)


@contextmanager
def _gdal(path: Path) -> Iterator[None]:
    earlier = pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX")
    try:
        with warnings.catch_warnings(action="ignore"):  # about M values, curves and the like
            yield
    except (DataSourceError, DataLayerError, UnicodeError, NotImplementedError, ProjError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Export it again from your GIS."
        ) from None
    finally:
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": earlier})


def _layers(files: list[Path]) -> dict[LayerInfo, tuple[Path, str]]:
    layers: dict[LayerInfo, tuple[Path, str]] = {}
    for file in files:
        lost_index = file.suffix == ".shp" and not file.with_suffix(".shx").exists()
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": lost_index})
        for name, shape in pyogrio.list_layers(file):
            kinds = [kind for word, kind in _KIND_WORDS.items() if word in str(shape).lower()]
            kind = kinds[0] if kinds else "mixed" if shape else "table"
            count = pyogrio.read_info(file, layer=name, force_feature_count=True)["features"]
            repeats = sum(taken == name for _, taken in layers.values())
            label = f"{name} ({repeats + 1})" if repeats else name
            layers[LayerInfo(label, kind, count)] = file, name
    return layers


def _chosen(
    layers: list[LayerInfo], name: str | None, kind: Kind, path: Path, key: str
) -> LayerInfo:
    fitting = [layer for layer in layers if layer.kind in (kind, "mixed") and layer.features]
    if name is not None:
        named = [layer for layer in layers if layer.name.casefold() == name.casefold()]
        if not named:
            hint = did_you_mean(name, (layer.name for layer in layers))
            raise InputError(f"{path} has no layer '{name}', which `{key}.layer` names.{hint}")
        if named[0] not in fitting:
            raise InputError(f"{path}: the layer '{name}' holds no {kind}s. Change `{key}.layer`.")
        return named[0]
    if not fitting:
        held = ", ".join(f"'{n}' ({count:,} of kind {k})" for n, k, count in layers)
        raise InputError(f"{path} holds no {kind}s, only {held or 'nothing'}. Name another file.")
    if len(fitting) == 1:
        return fitting[0]
    likely = likely_roads(fitting)
    if kind == "line" and len(likely) == 1:
        log.info("%s has several layers of lines; reading '%s'.", path, likely[0].name)
        return likely[0]
    names = ", ".join(layer.name for layer in fitting)
    raise InputError(
        f"{path} has several layers of {kind}s: {names}. Choose one with `{key}.layer`."
    )


def _read(file: Path, layer: str) -> Any:
    options = {"layer": layer, "force_2d": True, "fid_as_index": True, "on_invalid": "ignore"}
    dbf = file.with_suffix(".dbf")
    if file.suffix != ".shp" or file.with_suffix(".cpg").exists() or not dbf.exists():
        return pyogrio.read_dataframe(file, **options)
    # With no .cpg, text that is valid UTF-8 is all but certain to be UTF-8.
    content = dbf.read_bytes()
    try:
        content[int.from_bytes(content[8:10], "little") :].decode("utf-8")
        encoding: str | None = "UTF-8"
    except UnicodeDecodeError:
        states_its_own = content[_DBF_CODE_PAGE_BYTE:][:1] not in (b"\0", b"\x57")
        encoding = None if states_its_own else "cp1252"
    return pyogrio.read_dataframe(file, encoding=encoding, **options)


def _only(kind: Kind, shapes: Shapes, numbers: Any, path: Path) -> Shapes:
    """Each feature's parts of this kind, or None."""
    dimension = _DIMENSIONS[kind]
    for row in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
        shapes[row] = gather(parts[shapely.get_dimensions(parts) == dimension])
    with np.errstate(all="ignore"):
        lengths = shapely.length(shapes)
        usable = np.isfinite(lengths) & np.isfinite(shapely.bounds(shapes)).all(axis=1)
    empty = ~usable | ((lengths == 0) & (shapely.get_dimensions(shapes) > 0))
    other = ~empty & (shapely.get_dimensions(shapes) != dimension)
    if (empty | other).all():
        raise InputError(f"{path} holds no {kind}s that can be used. Name another file or layer.")
    warn_of(
        numbers[empty], f"{path.name} has features of no shape or no length, which are left out"
    )
    warn_of(numbers[other], f"{path.name} has features that are not {kind}s, which are left out")
    shapes[empty | other] = None
    return shapes


def _parsed_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except (ProjError, ValueError):
        raise InputError(
            f"`crs` is '{text}', which is no coordinate system. Write it like \"EPSG:2246\"."
        ) from None


def _crs_of(shapes: Shapes, stated: CRS | None, path: Path, key: str) -> CRS:
    if stated is not None and not stated.is_engineering:
        return stated
    if not _look_like_degrees(shapes):
        raise InputError(
            f"{path} does not say which coordinate system it is in (a shapefile's .prj file does). "
            f'Restore that, or set `{key}.crs` (or --crs), such as "EPSG:2246".'
        )
    log.warning("%s states no coordinate system, and is read as longitude and latitude.", path.name)
    return DEGREES


def _look_like_degrees(shapes: Shapes) -> bool:
    return bool((np.abs(shapely.bounds(shapes)) <= (180, 90, 180, 90)).all())


def _in_degrees(shapes: Shapes, crs: CRS, path: Path, key: str) -> Shapes:
    try:
        transformer = Transformer.from_crs(crs, DEGREES, always_xy=True)
        moved = shapely.transform(shapes, transformer.transform, interleaved=False)
        if _look_like_degrees(moved):
            return moved
    except (ProjError, shapely.errors.GEOSException):
        pass
    raise InputError(
        f"{path}: its coordinates do not fit its coordinate system, {crs.name}. Set `{key}.crs` "
        'to the right one, such as "EPSG:2246", or check that x and y are not swapped.'
    )
