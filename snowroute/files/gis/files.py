"""Finding the data sets in a file, archive or folder, and mending copies for GDAL to read."""

import logging
import os
import re
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.geojson import as_one_document, check_geojson, in_gdals_order
from snowroute.files.gis.paths import is_plain, plain_name
from snowroute.files.gis.xml_files import xml_text
from snowroute.files.tables import decode_text, read_bytes

log = logging.getLogger(__name__)

MAX_FILE_BYTES = 2_000_000_000  # for an archive, once unpacked
MAX_GEOJSON_BYTES = 500_000_000
MAX_ARCHIVE_MEMBERS = 10_000

# GDAL goes by content, and some of its formats point to other files and hosts. So a file must
# begin as its name promises.
_SIGNATURES = {
    ".shp": b"\0\0\x27\x0a",
    ".gpkg": b"SQLite format 3",
    ".fgb": b"fgb",
    ".geojson": b"",
    ".parquet": b"PAR1",
    ".geoparquet": b"PAR1",
    ".kmz": b"PK",
    **dict.fromkeys((".geojsonl", ".geojsonseq", ".kml", ".gml", ".graphml", ".tab", ".mif"), b""),
    **dict.fromkeys((".json", ".esrijson", ".csv", ".gpx"), b""),
}
_ALIASES = {".xml": ".gml", ".txt": ".csv", ".tsv": ".csv"}  # for a file that is named by itself
# Of an archive only the first kind that it has is read: the rest are mostly copies or metadata.
_PREFERRED = (
    (".shp", ".gpkg", ".fgb", ".geojson"),
    (".parquet", ".geoparquet", ".tab", ".mif", ".graphml", ".geojsonl", ".geojsonseq"),
    (".gml", ".kml", ".kmz"),
    (".json", ".esrijson"),
    (".csv",),
)
_JSON = (".geojson", ".json", ".esrijson", ".geojsonl", ".geojsonseq")
_MAPINFO_PARTS = {".tab": (".tab", ".dat", ".map", ".id", ".ind"), ".mif": (".mif", ".mid")}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_HEADER_BYTES = 100
_FORMATS = (
    "a shapefile (plain or zipped), GeoPackage, GeoJSON, file geodatabase, GeoParquet, KML, GML, "
    "MapInfo or Esri JSON file, GraphML, or CSV with WKT"
)


def require_file(path: Path) -> None:
    """Raise `InputError` if `path` does not exist, or is a file over the limit of size."""
    if not os.path.exists(path):  # noqa: PTH110 - pathlib raises for a name too long
        there = os.path.isdir(path.parent) and os.access(path.parent, os.R_OK)  # noqa: PTH112
        hint = did_you_mean(path.name, (p.name for p in path.parent.iterdir())) if there else ""
        fix = hint if hint.endswith("?") else " Check the name and the folder."
        raise InputError(f"{path} does not exist.{fix}")
    if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is over the limit of {MAX_FILE_BYTES // 10**9} GB. Cut out the area to plan."
        )


@contextmanager
def data_sets(path: Path, codec: str | None = None) -> Iterator[list[Path]]:
    """The GIS data sets in `path`, as paths that GDAL can open while the block lasts.

    Files of text are in the encoding `codec`, if that is given.
    """
    require_file(path)
    with TemporaryDirectory(prefix="snowroute-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        try:
            root = _unpacked(path, scratch / "zip") if path.suffix.lower() == ".zip" else path
            found = _data_sets_in(root)
            if not found:
                raise InputError(f"{path} is not {_FORMATS}. Export it as one in your GIS.")
            ready = [_readable(file, scratch / str(n), path, codec) for n, file in enumerate(found)]
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror or error}. Close it in other programs, and "
                "check that you may open it and that the disk is not full."
            ) from None
        yield ready


def _unpacked(path: Path, folder: Path) -> Path:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > MAX_FILE_BYTES or len(members) > MAX_ARCHIVE_MEMBERS:
                raise InputError(
                    f"{path} unpacks to over {MAX_FILE_BYTES // 10**9} GB or "
                    f"{MAX_ARCHIVE_MEMBERS:,} files. Zip only the layer that is needed."
                )
            folder.mkdir()
            archive.extractall(folder)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} cannot be unzipped ({error}). Unzip it yourself.") from None
    return folder


def _data_sets_in(root: Path) -> list[Path]:
    if not root.is_dir():
        if parts := shapefile_parts(root):
            return [part for part in parts if part.suffix.lower() in _SIGNATURES]
        return [root] if _suffix(root) in _SIGNATURES else []
    files = sorted(
        file for file in root.rglob("*") if file.is_file() and not file.name.startswith("._")
    )
    databases = {file.parent for file in files if file.suffix.lower() == ".gdbtable"}
    kinds = [[file for file in files if file.suffix.lower() in kind] for kind in _PREFERRED]
    return sorted(databases) + kinds[0] or next(filter(None, kinds), [])


def _suffix(file: Path) -> str:
    return _ALIASES.get(file.suffix.lower(), file.suffix.lower())


def shapefile_parts(path: Path) -> list[Path]:
    """The files that belong with `path`, as a shapefile's do, or none if it stands alone."""
    if path.suffix.lower() == ".csv" and path.with_suffix(".prj").is_file():
        return [path, path.with_suffix(".prj")]
    kinds = (_SHAPEFILE_PARTS, *_MAPINFO_PARTS.values())
    suffixes = next((suffixes for suffixes in kinds if path.suffix.lower() in suffixes), ())
    if not suffixes:
        return []
    return [
        file
        for file in sorted(path.parent.iterdir())
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in suffixes
    ]


def _readable(file: Path, folder: Path, source: Path, codec: str | None) -> Path:
    """The data set, or a copy of it: the user's folder is never written to."""
    suffix = _suffix(file)
    copy = folder / f"{plain_name(file.stem)}{suffix}"
    folder.mkdir()
    if file.is_dir():
        usable = suffix == ".gdb" and is_plain(file)
        return file if usable else shutil.copytree(file, copy.with_suffix(".gdb"))
    with file.open("rb") as opened:
        if not opened.read(20).startswith(_SIGNATURES[suffix]):
            raise InputError(
                f"{source} is damaged, or not really a {suffix} file. Export it again."
            )
    if suffix == ".shp" or suffix in _MAPINFO_PARTS:
        for part in shapefile_parts(file):
            shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))
        (_check_shapefile if suffix == ".shp" else _check_mapinfo)(copy, source)
    elif suffix in _JSON:
        text = as_one_document(_text(file, source, codec).strip())
        check_geojson(text, source)
        copy = copy.with_suffix(".json")
        copy.write_text(in_gdals_order(text), errors="replace", encoding="utf-8")
    elif suffix in (".kml", ".kmz", ".gml", ".graphml", ".gpx"):
        if suffix == ".kmz":
            file, copy = _kml_in(file, folder / "kmz"), copy.with_suffix(".kml")
        text = xml_text(read_bytes(file, MAX_GEOJSON_BYTES), copy.suffix[1:], source, codec)
        copy.write_text(text, encoding="utf-8")
    elif suffix == ".csv":
        copy.write_text(_text(file, source, codec), encoding="utf-8", newline="")
        if file.with_suffix(".prj").is_file():
            shutil.copyfile(file.with_suffix(".prj"), copy.with_suffix(".prj"))
    elif not is_plain(file):
        shutil.copyfile(file, copy)
    else:
        return file
    return copy


def _text(file: Path, source: Path, codec: str | None) -> str:
    data = read_bytes(file, MAX_GEOJSON_BYTES)
    try:
        return data.decode(codec).lstrip("\ufeff") if codec else decode_text(data, str(source))
    except UnicodeError:
        raise InputError(f"{source} is not in the encoding {codec}. Correct `encoding`.") from None


def _kml_in(kmz: Path, folder: Path) -> Path:
    files = _unpacked(kmz, folder).rglob("*")
    found = [f for f in files if f.suffix.lower() == ".kml" and not f.name.startswith("._")]
    found = [file for file in found if b"Placemark" in file.read_bytes()] or found[:1]
    if len(found) != 1:
        raise InputError(f"{kmz} holds {len(found)} KML files. Unzip it, and name the one to read.")
    return found[0]


def _check_mapinfo(file: Path, source: Path) -> None:
    """A view, a seamless table or a linked one would send GDAL to other files."""
    text = file.read_bytes().removeprefix(b"\xef\xbb\xbf").lstrip()
    head = text[:100_000].lower()
    own = head.startswith(b"!table" if file.suffix == ".tab" else b"version")
    if not own or re.search(rb'open table|create view|isseamless"? *= *"?true|<ogr|gdal_str', head):
        raise InputError(f"{source} is not a MapInfo table with its own shapes. Export it again.")
    needed = (".mid",) if file.suffix == ".mif" else (".dat", ".map", ".id")
    if lost := [suffix for suffix in needed if not file.with_suffix(suffix).exists()]:
        raise InputError(f"{source} needs its {' and '.join(lost)} beside it. Copy all its files.")
    file.write_bytes(text)


def _check_shapefile(shp: Path, source: Path) -> None:
    """GDAL reads a file that was cut short, or whose parts disagree, as far as it goes."""
    shx, dbf = shp.with_suffix(".shx"), shp.with_suffix(".dbf")
    if not dbf.exists():
        log.warning("%s has no .dbf file beside it, and so no columns.", source)
    if not shx.exists():
        return
    index = shx.read_bytes()[_SHAPEFILE_HEADER_BYTES:]
    records = list(struct.iter_unpack(">II", index[: len(index) // 8 * 8]))
    # A record's start and length count 16-bit words.
    if max((2 * (start + length) for start, length in records), default=0) > shp.stat().st_size:
        raise InputError(f"{source}: {shp.name} is cut short. Copy or export it again.")
    if dbf.exists():
        with dbf.open("rb") as opened:
            rows = int.from_bytes(opened.read(8)[4:], "little")
        if rows != len(records):
            raise InputError(
                f"{source} has {len(records):,} shapes but {rows:,} rows in {dbf.name}, so they do "
                "not belong together. Export it again, and do not edit a .dbf file by itself."
            )
