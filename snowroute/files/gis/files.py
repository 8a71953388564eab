"""Finding the data sets in a file, archive or folder, and mending copies for GDAL to read."""

import logging
import os
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.geojson import check_geojson
from snowroute.files.gis.paths import is_plain, plain_name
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
    ".json": b"",
}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_HEADER_BYTES = 100
_FORMATS = "a shapefile (plain or zipped), GeoPackage, GeoJSON or file geodatabase"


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
def data_sets(path: Path) -> Iterator[list[Path]]:
    """The GIS data sets in `path`, as paths that GDAL can open while the block lasts."""
    require_file(path)
    with TemporaryDirectory(prefix="snowroute-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        try:
            root = _unpacked(path, scratch / "zip") if path.suffix.lower() == ".zip" else path
            found = _data_sets_in(root)
            if not found:
                raise InputError(f"{path} is not {_FORMATS}. Export it as one in your GIS.")
            ready = [_readable(file, scratch / str(n), path) for n, file in enumerate(found)]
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
            return [part for part in parts if part.suffix.lower() == ".shp"]
        return [root] if root.suffix.lower() in _SIGNATURES else []
    files = sorted(
        file for file in root.rglob("*") if file.is_file() and not file.name.startswith("._")
    )
    databases = {file.parent for file in files if file.suffix.lower() == ".gdbtable"}
    found = sorted(databases) + [file for file in files if file.suffix.lower() in _SIGNATURES]
    return [file for file in found if file.suffix.lower() != ".json"] or found  # often metadata


def shapefile_parts(path: Path) -> list[Path]:
    """The files that belong with `path`, or none if it is no part of a shapefile."""
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return []
    return [
        file
        for file in sorted(path.parent.iterdir())
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in _SHAPEFILE_PARTS
    ]


def _readable(file: Path, folder: Path, source: Path) -> Path:
    """The data set, or a copy of it: the user's folder is never written to."""
    suffix = file.suffix.lower()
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
    if suffix == ".shp":
        for part in shapefile_parts(file):
            shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))
        _check_shapefile(copy, source)
    elif suffix in (".geojson", ".json"):
        text = decode_text(read_bytes(file, MAX_GEOJSON_BYTES), str(source)).strip()
        check_geojson(text, source)
        copy.write_text(text, encoding="utf-8")
    elif not is_plain(file):
        shutil.copyfile(file, copy)
    else:
        return file
    return copy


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
