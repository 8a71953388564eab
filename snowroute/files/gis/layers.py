"""Choosing a layer, and reading it into longitude and latitude."""

import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.drivers import Decoding, gdal_set_up, layers_in
from snowroute.files.gis.drivers import LayerInfo as LayerInfo
from snowroute.files.gis.encodings import named_codec
from snowroute.files.gis.features import Features, Shapes, warn_of
from snowroute.files.gis.files import data_sets

log = logging.getLogger(__name__)

MAX_FEATURES = 1_000_000
DEGREES = CRS.from_epsg(4326)

Kind = Literal["point", "line", "polygon"]

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_ROAD_WORDS = ("road", "street", "centerline", "centreline")
_EXPORTED_ROADS = ("lines", "edges", "segment")  # as GDAL, osmnx and Overture call them


def list_layers(path: Path, encoding: str | None = None) -> list[LayerInfo]:
    """The layers in a GIS file, folder or archive."""
    with data_sets(path, encoding and named_codec(encoding)) as files, gdal_set_up(path):
        return list(_layers(files, Decoding(path)))


def read_layer(
    path: Path,
    kind: Kind,
    key: str,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    as_first_read: bool = False,
) -> Features:
    """The features of one `kind`; others are left out with a warning.

    `key` is the scenario's table whose `layer` and `crs` an error should point to. With
    `as_first_read` a shapefile's text is decoded as snowroute 0.1.0 did.
    """
    decoding = Decoding(path, encoding and named_codec(encoding), key == "roads", as_first_read)
    with data_sets(path, decoding.codec) as files, gdal_set_up(path):
        layers = _layers(files, decoding)
        chosen = _chosen(list(layers), layer, kind, path, key)
        if chosen.features > MAX_FEATURES:
            raise InputError(
                f"{path} has {chosen.features:,} features, over the limit of {MAX_FEATURES:,}. "
                "Cut out the area to plan."
            )
        frame = layers[chosen]()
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
    with data_sets(path) as files, gdal_set_up(path):
        layers = _layers(files, Decoding(path))
        layer = layer or next((each.name for each in layers if each.name == usual), None)
        chosen = _chosen(list(layers), layer, "line", path, key)
        if chosen.features > MAX_FEATURES:
            raise InputError(f"{path} is over the limit of {MAX_FEATURES:,} features.")
        frame = layers[chosen]()
    return pd.DataFrame(frame.drop(columns=frame.geometry.name))


def read_points(
    path: Path, columns: Sequence[str], crs: str, encoding: str | None
) -> Iterator[Features]:
    """The points that lie beside a file's roads, from each layer that has one of `columns`.

    `crs` is taken for a layer that states none.
    """
    decoding = Decoding(path, encoding and named_codec(encoding))
    with data_sets(path, decoding.codec) as files, gdal_set_up(path):
        layers = _layers(files, decoding).items()
        frames = [read() for layer, read in layers if layer.kind in ("point", "mixed")]
    for frame in frames:
        points = frame[(frame.geom_type == "Point") & ~frame.is_empty]
        if len(points) and len(frame.columns.intersection(columns)):
            shapes = _in_degrees(
                np.array(points.geometry.array), frame.crs or CRS(crs), path, "roads"
            )
            yield Features(str(path), pd.DataFrame(points.drop(columns="geometry")), shapes, crs)


def likely_roads(layers: list[LayerInfo]) -> list[LayerInfo]:
    """The layers of lines, largest first; only those named like roads, if any is."""
    lines = [layer for layer in layers if layer.kind in ("line", "mixed")]
    named = [layer for layer in lines if any(word in layer.name.lower() for word in _ROAD_WORDS)]
    named = named or [layer for layer in lines if layer.name in _EXPORTED_ROADS]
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


def _layers(files: list[Path], decoding: Decoding) -> dict[LayerInfo, Callable[[], Any]]:
    """Each layer, and what reads it as a GeoDataFrame."""
    layers: dict[LayerInfo, Callable[[], Any]] = {}
    taken: list[str] = []
    for file in files:
        for layer, read in layers_in(file, decoding):
            repeats = taken.count(layer.name)
            taken.append(layer.name)
            label = f"{layer.name} ({repeats + 1})" if repeats else layer.name
            layers[layer._replace(name=label)] = read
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
