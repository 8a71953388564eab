"""`snowroute inspect`: what a road file holds, and what is wrong with it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.tables import print_table

LayerOption = Annotated[str | None, typer.Option(help="The layer of roads, if there are several.")]
CrsOption = Annotated[
    str | None, typer.Option(help="The coordinate system, such as EPSG:2246, if the file has none.")
]
EncodingOption = Annotated[
    str | None, typer.Option(help="The encoding of a shapefile's text, such as cp1250.")
]

_VALUES_OF_A_VARIED_COLUMN = 3


def inspect(
    path: Annotated[Path, typer.Argument(metavar="ROADS_OR_SCENARIO", show_default=False)],
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write the faults here, as a map and as layers."),
    ] = None,
    layer: LayerOption = None,
    crs: CrsOption = None,
    encoding: EncodingOption = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change one of a scenario's keys."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a road file's layers, columns, coordinate system and faults."""
    with reporting(as_json):
        from snowroute.network.diagnostics.inspection import inspect_roads, inspect_scenario
        from snowroute.reports.faults import LAYERS, PAGE, write_faults
        from snowroute.scenario import load_scenario
        from snowroute.scenario.toml_text import toml_value

        if path.suffix.lower() == ".toml" or overrides:
            options = {"layer": layer, "crs": crs, "encoding": encoding}
            own = [f"roads.{key}={toml_value(value)}" for key, value in options.items() if value]
            inspection = inspect_scenario(load_scenario(path, [*own, *(overrides or ())]))
        else:
            inspection = inspect_roads(path, layer, crs, encoding)
        if folder:
            write_faults(inspection, folder)
        if as_json:
            print_json(inspection.report)
            return
        _print_report(inspection.report)
        if folder:
            stdout.print(
                f"\nThe faults are in {folder / PAGE} and {folder / LAYERS}.", soft_wrap=True
            )
        elif inspection.faults is not None and len(inspection.faults):
            stdout.print(
                "\nAdd --out DIR to see the faults on a map, and to get them as GIS layers."
            )


def _print_report(report: dict[str, Any]) -> None:
    stdout.print(report["name"], style="bold")
    if "columns" in report:
        _print_file(report)
    if "classes" in report:
        classes = ((n, c["service"], f"{c['distance']:,.1f}") for n, c in report["classes"].items())
        print_table(["Class", "Service", f">{report['distance_unit']}"], classes)
        sites = ((name, f"{site['snap_metres']:,.0f}") for name, site in report["sites"].items())
        print_table(["Depot or store", ">Metres from its road"], sites)
    if "faults" in report:
        _print_health(report)
    doubts = report.get("doubts", [])
    for note in report["notes"]:
        if note not in (doubt["text"] for doubt in doubts):
            stdout.print(f"Note: {note}")
    print_doubts(doubts)


def print_doubts(doubts: list[dict[str, Any]]) -> None:
    """Print each open doubt about a road file, and under it the keys that would settle it."""
    from snowroute.network.doubt import Answer

    for doubt in doubts:
        stdout.print(f"Doubt: {doubt['text']}", style="yellow", soft_wrap=True)
        for answer in doubt["answers"]:
            keys = "; ".join(Answer(**answer).lines())
            stdout.print(f"  {answer['label']}: {keys}", soft_wrap=True)


def _print_file(report: dict[str, Any]) -> None:
    from snowroute.scenario.toml_text import toml_value

    crs = report["crs"]
    code = f"EPSG:{crs['epsg']}, " if crs["epsg"] else ""
    stdout.print(f"Coordinate system: {crs['name']} ({code}{crs['unit']})")
    stdout.print("Longitude {0} to {2}, latitude {1} to {3}".format(*report["bounds"]))
    if report["layers"]:
        layers = (
            (name, kind, f"{count:,}", "shown below" * (name == report["layer"]))
            for name, kind, count in map(dict.values, report["layers"])
        )
        print_table(["Layer", "Kind", ">Features", ""], layers)
    columns = (
        (c["name"], f"{c['filled']:,}", f"{c['distinct']:,}", _common(c)) for c in report["columns"]
    )
    print_table(["Column", ">Filled", ">Distinct", "Common values"], columns)
    if report.get("guesses"):
        standard = f" as {report['standard']}," if report["standard"] else ""
        stdout.print(f"\nRead{standard} with these guesses:")
        for key, value in report["guesses"].items():
            stdout.print(f"  {key} = {toml_value(value)}", soft_wrap=True)


def _common(column: dict[str, Any]) -> str:
    values = [f"{value[:40]} ({count:,})" for value, count in column["common"].items()]
    if column["distinct"] > 2 * len(values):
        values = values[
            : _VALUES_OF_A_VARIED_COLUMN if column["distinct"] < column["filled"] else 1
        ]
    return ", ".join(values) + ", ..." * (column["distinct"] > len(values))


def _print_health(report: dict[str, Any]) -> None:
    from snowroute.network.diagnostics.health import FAULTS

    unit = report["distance_unit"]
    faults = (
        (kind, f"{f['count']:,}", f"{f['distance']:,.2f}" if f["distance"] else "", FAULTS[kind])
        for kind, f in report["faults"].items()
    )
    print_table(["Fault", ">Count", f">{unit}", ""], faults)
    stdout.print(
        f"\n{report['roads']:,} of {report['lines']:,} lines are roads: {report['distance']:,.1f} "
        f"{unit}, of which {report['one_way_distance']:,.1f} {unit} is one-way."
        f"\nThe largest connected part holds {report['connected_share']:.2%} of their length, and "
        f"a truck can reach and leave {report['drivable_share']:.2%}."
    )
