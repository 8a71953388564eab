"""A saved plan in the formats that people hand out or load into other programs.

Start at `export_plan`. A new format needs a function that writes a `Handout` into a folder, and a
line in `_WRITERS`.
"""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.paths import plain_folder
from snowroute.files.outputs import output_folder
from snowroute.plans.store import load_plan
from snowroute.reports.book import write_book, write_pictures
from snowroute.reports.book.paper import SIZES
from snowroute.reports.exports.gis import write_geojson, write_geopackage, write_shapefiles
from snowroute.reports.exports.navigation import write_gpx, write_kml
from snowroute.reports.exports.spreadsheets import write_csv_files, write_excel
from snowroute.reports.handout import Handout, select

# Each format's writer, and the sub-folder that it gets if it writes several files.
_WRITERS: dict[str, tuple[Callable[[Handout, Path], None], str]] = {
    "pdf": (write_book, ""),
    "gpx": (write_gpx, "gpx"),
    "kml": (write_kml, ""),
    "gpkg": (write_geopackage, ""),
    "shp": (write_shapefiles, "shp"),
    "geojson": (write_geojson, "geojson"),
    "xlsx": (write_excel, ""),
    "csv": (write_csv_files, "csv"),
    "png": (write_pictures, "png"),
}


def export_plan(
    folder: str | PathLike[str],
    format: str = "pdf",  # noqa: A002
    *,
    depot: str | None = None,
    route: str | int | None = None,
    paper: str | None = None,
) -> list[Path]:
    """Export the plan saved in `folder` to its sub-folder `exports`, and return the files written.

    `format` is pdf, gpx, kml, gpkg, shp, geojson, xlsx, csv or png. Name a `depot` or a `route`
    to export it alone. `paper` is letter or a4; by default it follows the scenario's units.
    """
    (written,) = export_formats(Path(folder), [format], depot, route, paper).values()
    return written


def export_formats(
    folder: Path,
    formats: Sequence[str],
    depot: str | None,
    route: str | int | None,
    paper: str | None,
) -> dict[str, list[Path]]:
    """Export as `export_plan` does, in several formats, and return the files of each.

    All of them appear, or none.
    """
    chosen = dict.fromkeys(_chosen("format", typed, list(_WRITERS)) for typed in formats)
    paper = paper and _chosen("paper", paper, list(SIZES))
    plan = load_plan(folder)
    handout = select(plan, depot=depot, route=None if route is None else str(route), paper=paper)
    exports, written = folder / "exports", {}
    with output_folder(exports, "export", add=True) as staging:
        for name in chosen:
            write, sub_folder = _WRITERS[name]
            place = staging / sub_folder
            place.mkdir(exist_ok=True)
            earlier = set(place.iterdir())
            with plain_folder(place) as target:
                write(handout, target)
            new = set(place.iterdir()) - earlier
            written[name] = sorted(exports / path.relative_to(staging) for path in new)
    return written


def _chosen(option: str, typed: str, choices: list[str]) -> str:
    choice = typed.lower().strip(". ")
    if choice not in choices:
        raise InputError(f"There is no {option} '{typed}'.{did_you_mean(choice, choices)}")
    return choice
