"""`snowroute export`."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stderr, stdout


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `plan` wrote.")],
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="pdf (the route book, and the default), gpx, kml, gpkg, shp, geojson, xlsx, csv "
            "or png. Repeat it for several.",
        ),
    ] = None,
    depot: Annotated[str | None, typer.Option(help="Only the routes from this depot.")] = None,
    route: Annotated[str | None, typer.Option(help="Only the route of this name.")] = None,
    paper: Annotated[
        str | None, typer.Option(help="letter or a4. By default, letter for US units.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a plan's route book, GPS tracks, GIS files or tables under DIR/exports."""
    with reporting(as_json):
        from snowroute.reports.exports import export_formats

        with stderr.status("Writing"):
            written = export_formats(folder, formats or ["pdf"], depot, route, paper)
        if as_json:
            print_json({"files": [str(path) for files in written.values() for path in files]})
            return
        for files in written.values():
            what = files[0] if len(files) == 1 else f"{len(files)} files in {files[0].parent}"
            stdout.print(f"Wrote {what}", soft_wrap=True)
