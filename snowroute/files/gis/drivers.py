"""The layers of one data set, each read as a GeoDataFrame by GDAL or by a reader of our own."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import ProjError

from snowroute.errors import InputError
from snowroute.files.gis import encodings
from snowroute.files.gis.frames import FRAME_READERS
from snowroute.files.gis.xml_files import placemarks

_KIND_WORDS = {
    "polygon": "polygon",
    "surface": "polygon",
    "line": "line",
    "curve": "line",
    "point": "point",
}
_GDAL_OPTIONS = {
    "SHAPE_RESTORE_SHX": False,
    "GML_DOWNLOAD_WFS_SCHEMA": False,
    "GML_DOWNLOAD_SCHEMA": False,
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the code 007 would become 7
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
}
_OPTIONS = {"force_2d": True, "fid_as_index": True, "on_invalid": "ignore"}


class LayerInfo(NamedTuple):
    """What is known of a layer before its features are read."""

    name: str  # as the key `layer` names it
    kind: str  # a `Kind`, "mixed" or "table"
    features: int  # how many it has


class Decoding(NamedTuple):
    """How a file's text is decoded."""

    source: Path  # as the user named it
    codec: str | None = None  # the encoding that the user gives
    can_name_codec: bool = False
    as_first_read: bool = False


@contextmanager
def gdal_set_up(path: Path) -> Iterator[None]:
    """While the block lasts GDAL follows no link, and its errors are those of the file `path`."""
    earlier = {name: pyogrio.get_gdal_config_option(name) for name in _GDAL_OPTIONS}
    pyogrio.set_gdal_config_options(_GDAL_OPTIONS)
    try:
        with warnings.catch_warnings(action="ignore"):  # about M values, curves and the like
            yield
    except (DataSourceError, DataLayerError, UnicodeError, NotImplementedError, ProjError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Export it again from your GIS."
        ) from None
    finally:
        pyogrio.set_gdal_config_options(earlier)


def layers_in(file: Path, decoding: Decoding) -> Iterator[tuple[LayerInfo, Callable[[], Any]]]:
    """Each layer of one of `files.data_sets`, and what reads it."""
    if reader := FRAME_READERS.get(file.suffix.lower()):
        yield from _by_kind(reader(file, decoding.source), file.stem)
        return
    lost_index = file.suffix == ".shp" and not file.with_suffix(".shx").exists()
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": lost_index})
    listed = pyogrio.list_layers(file)
    if file.suffix == ".kml" and len(listed):
        folders = {name: pyogrio.read_dataframe(file, layer=name, **_OPTIONS) for name, _ in listed}
        yield from _by_kind(placemarks(folders, file.read_text(encoding="utf-8")), file.stem)
        return
    for name, shape in listed:
        kinds = [kind for word, kind in _KIND_WORDS.items() if word in str(shape).lower()]
        kind = kinds[0] if kinds else "mixed" if shape else "table"
        own = {"encoding": encodings.BYTES} if file.suffix in (".tab", ".mif") else {}
        count = pyogrio.read_info(file, layer=name, force_feature_count=True, **own)["features"]
        yield LayerInfo(name, kind, count), partial(_read, file, name, decoding)


def _by_kind(frame: Any, name: str) -> Iterator[tuple[LayerInfo, Callable[[], Any]]]:
    """A layer for each kind of shape. The first has the plain name, and the features of none."""
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
    first = True
    for kind, dimension in (("line", 1), ("polygon", 2), ("point", 0)):
        if (dimensions == dimension).any():
            own = frame[(dimensions == dimension) | ((dimensions < 0) & first)]
            yield LayerInfo(name if first else f"{name} {kind}s", kind, len(own)), own.copy
            first = False


def _read(file: Path, layer: str, decoding: Decoding) -> Any:
    read = partial(pyogrio.read_dataframe, file, layer=layer, **_OPTIONS)
    stated = None
    if file.suffix == ".shp" and file.with_suffix(".dbf").exists():
        if decoding.as_first_read and file.with_suffix(".cpg").exists():
            return read()
        stated = encodings.codec_of(encodings.cpg_of(file))
        file.with_suffix(".cpg").unlink(missing_ok=True)  # of our own copy
        frame = read(encoding=encodings.BYTES)
        known = stated or decoding.codec or encodings.is_utf8(frame)
        if not known and encodings.has_language_mark(file):
            return read()
    elif file.suffix in (".tab", ".mif"):
        header = file.read_bytes()
        charset = re.compile(rb'(charset\s+"?)([\w-]+)', re.I)
        found = charset.search(header)
        if found and found[2].lower() != b"neutral" and not decoding.codec:
            return read(encoding="UTF-8")  # into which GDAL turns it
        file.write_bytes(charset.sub(rb"\1Neutral", header, count=2))
        frame = read(encoding=encodings.BYTES)
    else:
        return read()
    return encodings.decoded(
        frame,
        decoding.source,
        stated=stated,
        named=decoding.codec,
        can_name=decoding.can_name_codec,
    )
