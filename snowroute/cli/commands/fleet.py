"""`snowroute fleet`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.tables import print_figures, print_table
from snowroute.errors import InputError

_TRIPS, _DEADHEADS = "Trips and terminals", "Deadheads and shifts"
_DAYS, _TYPES, _SEARCH = "Maintenance and rotations", "Vehicle types", "Search"
_LINKS, _GARAGES = "Layover and routes", "Garages and limits"


def _option(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def fleet(
    timetable: Annotated[
        Path,
        typer.Argument(
            metavar="TIMETABLE", help="A GTFS zip or folder, or a CSV or Excel table of trips."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    date: Annotated[
        str | None, _option(_TRIPS, "D", "A feed's date. By default, the busiest.")
    ] = None,
    route: Annotated[
        list[str] | None, _option(_TRIPS, "NAME", "Only this route. Repeat it for several.")
    ] = None,
    mode: Annotated[
        list[str] | None, _option(_TRIPS, "NAME", "Only bus, tram, subway, rail, ferry and so on.")
    ] = None,
    agency: Annotated[
        list[str] | None, _option(_TRIPS, "NAME", "Only this agency, by its id or name.")
    ] = None,
    pool_modes: Annotated[
        bool, _option(_TRIPS, "", "Let modes and agencies share vehicles.", "--pool-modes")
    ] = False,
    terminals: Annotated[
        str, _option(_TRIPS, "stop|station|METRES", "Which stops count as one terminal.")
    ] = "stop",
    stops: Annotated[
        Path | None, _option(_TRIPS, "FILE", "A table with terminal, lat and lon.")
    ] = None,
    layover: Annotated[float, _option(_LINKS, "MIN", "The least rest after each trip.")] = 0,
    layover_percent: Annotated[
        float, _option(_LINKS, "P", "Or this share of the trip, if that is longer.")
    ] = 0,
    layovers: Annotated[
        Path | None, _option(_LINKS, "FILE", "A table with terminal or route, and minutes.")
    ] = None,
    agency_links: Annotated[
        bool,
        _option(_LINKS, "", "Allow the links of today's blocks as they are.", "--agency-links"),
    ] = False,
    route_change_cost: Annotated[
        float, _option(_LINKS, "MIN", "The deadhead that a change of route is worth.")
    ] = 0,
    deadhead_speed: Annotated[
        float | None, _option(_DEADHEADS, "KMH", "Allow deadheads, in a line or over --roads.")
    ] = None,
    deadheads: Annotated[
        Path | None, _option(_DEADHEADS, "FILE", "A table with from, to and minutes.")
    ] = None,
    roads: Annotated[
        Path | None, _option(_DEADHEADS, "FILE", "A GIS or OpenStreetMap file to deadhead on.")
    ] = None,
    deadhead_rule: Annotated[
        str,
        _option(
            _DEADHEADS, "RULE", "exact, or Ceder's manual, shortest, latest-start, latest-end."
        ),
    ] = "exact",
    insert_deadheads: Annotated[
        Path | None,
        _option(_DEADHEADS, "FILE", "Your own, for Ceder's rules: from, to and depart."),
    ] = None,
    shift: Annotated[
        float, _option(_DEADHEADS, "MIN", "Move trips earlier or later by up to this much.")
    ] = 0,
    garages: Annotated[
        Path | None, _option(_GARAGES, "FILE", "A table with garage, lat, lon and capacity.")
    ] = None,
    max_wait: Annotated[
        float | None, _option(_GARAGES, "MIN", "The longest wait outside a garage.")
    ] = None,
    garage_stay: Annotated[
        float, _option(_GARAGES, "MIN", "The shortest stay in a garage, as for refuelling.")
    ] = 0,
    max_hours: Annotated[float | None, _option(_GARAGES, "H", "The longest block.")] = None,
    max_km: Annotated[
        float | None, _option(_GARAGES, "KM", "The range between visits to a garage.")
    ] = None,
    maintain_at: Annotated[
        str | None,
        _option(_DAYS, "TERMINAL", "Stay here, or at this garage, at least every second day."),
    ] = None,
    maintenance: Annotated[float, _option(_DAYS, "MIN", "The length of that stay.")] = 90,
    period: Annotated[
        float | None, _option(_DAYS, "HOURS", "The timetable repeats: build rotations.")
    ] = None,
    twins: Annotated[bool, _option(_DAYS, "", "One rotation for all vehicles.", "--twins")] = False,
    centre: Annotated[
        list[str] | None,
        _option(_DAYS, "TERMINAL", "Every rotation passes one such.", "--centre", "--center"),
    ] = None,
    vehicle_cost: Annotated[
        list[str] | None, _option(_TYPES, "TYPE=COST", "One vehicle's cost. Repeat it for each.")
    ] = None,
    route_types: Annotated[
        Path | None, _option(_TYPES, "FILE", "A table with route and vehicle_type.")
    ] = None,
    deadhead_cost: Annotated[float, _option(_TYPES, "COST", "Of an hour of deadhead.")] = 0,
    chains: Annotated[
        str, _option(_SEARCH, "RULE", "hollow (prefer the same route), fifo or lifo.")
    ] = "hollow",
    seconds: Annotated[float, _option(_SEARCH, "S", "The most time for searching.")] = 40,
    seed: Annotated[int, _option(_SEARCH, "N", "Another seed makes another search.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Find the fewest vehicles that can run a timetable, and their blocks."""
    with reporting(as_json):
        from snowroute.scheduler import schedule_fleet

        summary = schedule_fleet(
            timetable,
            out,
            date=date,
            routes=route or (),
            modes=mode or (),
            terminals=terminals,
            stops=stops,
            layover=layover,
            deadhead_speed=deadhead_speed,
            deadheads=deadheads,
            roads=roads,
            deadhead_rule=deadhead_rule,
            shift=shift,
            maintain_at=maintain_at,
            maintenance=maintenance,
            period=period,
            twins=twins,
            centre=centre or (),
            vehicle_costs=dict(map(_type_and_cost, vehicle_cost or ())),
            route_types=route_types,
            deadhead_cost=deadhead_cost,
            chains=chains,
            seconds=seconds,
            seed=seed,
            agencies=agency or (),
            pool_modes=pool_modes,
            layover_percent=layover_percent,
            layovers=layovers,
            agency_links=agency_links,
            route_change_cost=route_change_cost,
            garages=garages,
            max_wait=max_wait,
            garage_stay=garage_stay,
            max_hours=max_hours,
            max_km=max_km,
            insert_deadheads=insert_deadheads,
        ).summary
        if as_json:
            print_json(summary)
        else:
            _print_summary(summary, out)


def _type_and_cost(text: str) -> tuple[str, str]:
    name, _, cost = text.rpartition("=")
    if not name.strip():
        raise InputError(f"--vehicle-cost needs a type and a cost, like minibus=0.7, not '{text}'.")
    return name.strip(), cost


def _print_summary(summary: dict[str, Any], folder: Path) -> None:
    from snowroute.reports.fleet import comparison, headline

    print_figures(headline(summary))
    if summary["agency"]:
        headings, rows = comparison(summary)
        print_table(["", *(f">{heading}" for heading in headings[1:])], rows)
        stdout.print()
    stdout.print(f"Wrote blocks.csv, report.html and the rest in {folder}", soft_wrap=True)
