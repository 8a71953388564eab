"""`snowroute init`: a first scenario for a road file, or a copy of the examples."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from snowroute.cli.commands.inspect import CrsOption, EncodingOption, LayerOption, print_doubts
from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.tables import print_table
from snowroute.common.phrases import listed
from snowroute.errors import InputError


class UnitSystem(StrEnum):
    """The choices of `--units`."""

    us = "us"
    metric = "metric"


def init(
    target: Annotated[
        Path,
        typer.Option(
            "--out", metavar="PATH", help="The scenario to write, or the examples' folder."
        ),
    ],
    roads: Annotated[
        Path | None, typer.Argument(metavar="[ROADS]", help="A GIS or OpenStreetMap file.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Copy the examples instead.")] = False,
    schema: Annotated[
        bool, typer.Option("--schema", help="Write the scenarios' JSON Schema instead.")
    ] = False,
    place: Annotated[
        str | None, typer.Option(help="Download this place from OpenStreetMap instead.")
    ] = None,
    depots: Annotated[
        Path | None, typer.Option(help="A point layer, or a table of name, lon and lat.")
    ] = None,
    units: Annotated[
        UnitSystem | None, typer.Option(help="By default, guessed from where the roads lie.")
    ] = None,
    layer: LayerOption = None,
    crs: CrsOption = None,
    encoding: EncodingOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a scenario for a road file, with every guess marked; or copy the examples."""
    with reporting(as_json):
        if sum(map(bool, (roads, place, example, schema))) != 1:
            raise InputError("Give one of a road file, --place, --example and --schema.")
        if example:
            _copy_examples(target, force, as_json)
        elif schema:
            _write_schema(target, force, as_json)
        else:
            from snowroute.network.diagnostics.starter import write_starter
            from snowroute.scenario.roads_schema import Roads

            if target.suffix.lower() != ".toml":
                raise InputError(f"--out is {target}, but a scenario's name ends in .toml.")
            _refuse_to_replace(target, force)
            spec = Roads(file=roads, place=place, layer=layer, crs=crs, encoding=encoding)
            account = write_starter(spec, target, units=units and units.value, depots=depots)
            _print_account(target, account, as_json)


def _refuse_to_replace(path: Path, force: bool) -> None:
    if path.is_file() and not force:
        raise InputError(f"{path} exists. Name another file, or add --force to replace it.")


def _print_account(scenario: Path, account: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json({"scenario": str(scenario), **account})
        return
    unit, standard = account["distance_unit"], account["standard"]
    follows = (
        f"The file is read as {standard}" if standard else "The file follows no known standard"
    )
    stdout.print(f"Wrote {scenario}. {follows}, with these guesses:", soft_wrap=True)
    for guess in account["guesses"]:
        if not guess.startswith(("classes.", "roads.keep ")):  # the table shows these
            stdout.print(f"  {guess}", soft_wrap=True)
    rows = [
        (name, "only driven" if c["service"] == "none" else "served", c["distance"], c["values"])
        for name, c in account["classes"].items()
    ]
    rows += [("", "left out", sum(v.values()), {c: v}) for c, v in account["left_out"].items()]
    print_table(
        ["Class", "Roads are", f">{unit}", f"Values ({unit})"],
        ((name, use, f"{length:,.1f}", _values(values)) for name, use, length, values in rows),
    )
    evidence = f" ({account['one_way_evidence']})" if account["one_way_evidence"] else ""
    stdout.print(
        f"\nOf {account['distance']:,.1f} {unit} of road, "
        f"{account['one_way_distance']:,.1f} {unit} is one-way{evidence}."
    )
    for column, values in account["not_understood"].items():
        stdout.print(f"Values not understood ({unit}) in {_values({column: values})}.")
    if account["unused_columns"]:
        print_table(
            ["Column not used", "Looks like", "Common values (lines)"],
            (
                (c["name"], c["looks_like"], _values({"": c["common"]}, "{:,}"))
                for c in account["unused_columns"]
            ),
        )
    stdout.print()
    for note in account["notes"]:
        stdout.print(f"Note: {note}", soft_wrap=True)
    print_doubts(account["doubts"])
    stdout.print(
        "Check the guesses, and the figures marked ASSUMED: depots, speeds and time limit."
    )
    _print_next_step(scenario)


def _values(columns: dict[str, dict[str, float]], figure: str = "{:,.1f}") -> str:
    return "; ".join(
        f"{column}: " * bool(column)
        + listed((f"{v[:40] or 'empty'} ({figure.format(n)})" for v, n in values.items()), 40)
        for column, values in columns.items()
    )


def _write_schema(path: Path, force: bool, as_json: bool) -> None:
    from snowroute.files.outputs import output_file
    from snowroute.scenario.reference import SCHEMA_FILE, reference_files

    _refuse_to_replace(path, force)
    with output_file(path) as staged:
        staged.write_text(reference_files()[SCHEMA_FILE], encoding="utf-8")
    if as_json:
        print_json({"schema": str(path)})
    else:
        stdout.print(f"Wrote {path}. Start a scenario with the line: #:schema {path.name}")


def _copy_examples(folder: Path, replace: bool, as_json: bool) -> None:
    from snowroute.network.diagnostics.examples import copy_examples

    scenarios = copy_examples(folder, replace=replace)
    if as_json:
        print_json({"folder": str(folder), "scenarios": list(map(str, scenarios))})
        return
    stdout.print("Copied these scenarios, and their data:")
    for scenario in scenarios:
        stdout.print(f"  {scenario}", soft_wrap=True)
    _print_next_step(folder / "scenarios" / "town.toml")


def _print_next_step(scenario: Path) -> None:
    quoted = f'"{scenario}"' if " " in str(scenario) else scenario
    stdout.print(f"Next: snowroute plan {quoted} --out plan", style="bold", soft_wrap=True)
    stdout.print(f"Or set it up on a map: snowroute edit {quoted}", style="bold", soft_wrap=True)
