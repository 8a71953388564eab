"""A plan's summary as tables for the terminal."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.table import Table

from snowroute.cli.console import out

if TYPE_CHECKING:
    from snowroute.plans.plan import Plan
    from snowroute.scenario.units import Units

_MOST_ROUTES_LISTED = 40


def print_summary(plan: "Plan") -> None:
    from snowroute.scenario.units import units_of

    summary, units = plan.summary, units_of(plan.scenario)
    tables = [_classes(summary, units), _depots(summary)]
    if 0 < len(plan.routes) <= _MOST_ROUTES_LISTED:
        tables.insert(0, _routes(plan, units))
    out.print(summary["name"] or "Plan", style="bold")
    for table in tables:
        out.print()
        out.print(table)
    # The headline comes last, where it is still on the screen after a long list of routes.
    headline = Table.grid(padding=(0, 2))
    headline.add_column(no_wrap=True)
    headline.add_column(style="bold", justify="right", no_wrap=True)
    headline.add_column(style="dim")
    for row in _figures(summary, units):
        headline.add_row(*row)
    out.print()
    out.print(headline)
    for reason, distance in summary["unserved_reasons"].items():
        out.print(f"Unserved, {distance:,.2f} {units.distance}: {reason}", style="yellow")
    for note in summary["notes"]:
        out.print(f"Note: {note}")


def _figures(summary: dict[str, Any], units: "Units") -> Iterator[tuple[str, str, str]]:
    """Each headline figure, with a remark. Those of rules that are not in use are left out."""
    served, deadhead = summary["service_distance"], summary["deadhead_distance"]
    spare = f"; {summary['spare_trucks']} more as spares" if summary["spare_trucks"] else ""
    yield "Trucks", f"{summary['trucks']:,}", f"lower bound {summary['lower_bound_trucks']}{spare}"
    yield "Routes", f"{summary['routes']:,}", ""
    yield "Truck time", f"{summary['total_minutes']:,.1f} min", _quality(summary)
    shortest = f"shortest {summary['shortest_route_minutes']:,.1f} min"
    yield "Longest route", f"{summary['longest_route_minutes']:,.1f} min", shortest
    # Rounded down, so that a plan that leaves a road out never shows 100%.
    share = min(summary["served_share"], 0.999 if summary["unserved_passes"] else 1)
    yield "Served", f"{served:,.1f} {units.distance}", f"{share:.1%} of what is required"
    ratio = f"{deadhead / served:.0%} of the distance served" if served else ""
    yield "Deadhead", f"{deadhead:,.1f} {units.distance}", ratio
    if summary["salt"]:
        yield "Salt", f"{summary['salt']:,.0f} {units.mass}", f"reloads: {summary['reloads']}"
    if summary["cost"]:
        yield "Cost", f"{summary['cost']:,.2f}", ""
    yield "Turns across traffic", f"{summary['left_turns']:,}", ""
    yield "U-turns", f"{summary['u_turns']:,}", f"{summary['unforced_u_turns']:,} not at a dead end"
    if summary["unchanged_share"] is not None:
        yield "Unchanged", f"{summary['unchanged_share']:.1%}", "of the length keeps its route"
    if summary["routes"] > 1:
        yield "Overlap", f"{summary['overlap']:.0%}", "of junctions are served by several routes"
        yield (
            "Imbalance",
            f"{summary['imbalance']:.0%}",
            "the mean route falls short of the longest",
        )


def _quality(summary: dict[str, Any]) -> str:
    if summary["proven_optimal"]:
        return "proven optimal"
    if summary["gap"] is None:
        return ""
    return f"{summary['gap']:.1%} above the lower bound, {summary['lower_bound_minutes']:,.1f} min"


def _routes(plan: "Plan", units: "Units") -> Table:
    routes = plan.routes
    columns = {"Route": routes["name"], "Depot": routes["depot"]}
    if len(plan.scenario.trucks) > 1:
        columns["Type"] = routes["truck"]
    words = list(columns)
    for heading, column, form, shown in (
        ("Trucks", "trucks", "{}", (routes["trucks"] > 1).any()),
        ("Leaves min", "start_min", "{:,.1f}", routes["start_min"].any()),
        ("Minutes", "minutes", "{:,.1f}", True),
        (f"Served {units.distance}", "service_distance", "{:,.1f}", True),
        (f"Deadhead {units.distance}", "deadhead_distance", "{:,.1f}", True),
        (f"Salt {units.mass}", "salt", "{:,.0f}", routes["salt"].any()),
        ("Reloads", "reloads", "{}", routes["reloads"].any()),
    ):
        if shown:
            columns[heading] = routes[column].map(form.format)
    table = _table(words, list(columns)[len(words) :])
    for row in zip(*columns.values(), strict=True):
        table.add_row(*row)
    return table


def _classes(summary: dict[str, Any], units: "Units") -> Table:
    columns = {
        "service_distance": f"Served {units.distance}",
        "unserved_distance": f"Unserved {units.distance}",
        "clear_minutes": "Clear at min",
    }
    if any(figures["deadline_minutes"] for figures in summary["classes"].values()):
        columns["deadline_minutes"] = "Deadline min"
    table = _table(["Class"], list(columns.values()))
    for name, figures in summary["classes"].items():
        table.add_row(name, *("-" if figures[k] is None else f"{figures[k]:,.1f}" for k in columns))
    return table


def _depots(summary: dict[str, Any]) -> Table:
    table = _table(["Depot"], ["Routes", "Trucks"])
    for name, figures in summary["depots"].items():
        table.add_row(name, str(figures["routes"]), str(figures["trucks"]))
    return table


def _table(words: Sequence[str], numbers: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in words:
        table.add_column(heading, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", overflow="fold")
    return table
