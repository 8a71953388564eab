"""A plan's summary as tables for the terminal."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snowroute.cli.console import print_json, stdout
from snowroute.cli.tables import print_figures, print_table
from snowroute.common.phrases import counted

if TYPE_CHECKING:
    from snowroute.plans.plan import Plan
    from snowroute.scenario.units import Units

_MOST_ROUTES_LISTED = 40


def print_saved(plan: "Plan", folder: Path, as_json: bool) -> None:
    """Print the summary of a plan that has just been saved in `folder`."""
    if as_json:
        print_json(plan.summary)
        return
    print_summary(plan)
    state = "Saved, with the breaches noted" if plan.summary["breaches"] else "Checked and saved"
    stdout.print(f"{state}. Open {folder / 'map.html'}", soft_wrap=True)


def print_summary(plan: "Plan") -> None:
    """Print a plan's routes, classes, depots and headline figures, in the scenario's units."""
    from snowroute.reports.review import drivability_figures, review_counts
    from snowroute.reports.wording import Wording
    from snowroute.scenario.units import units_of

    summary, units = plan.summary, units_of(plan.scenario)
    stdout.print(summary["name"] or "Plan", style="bold")
    if 0 < len(plan.routes) <= _MOST_ROUTES_LISTED:
        _print_routes(plan, units)
    _print_classes(summary, units)
    _print_depots(summary, units)
    if figures := drivability_figures(summary.get("drivability"), Wording(plan.scenario)):
        stdout.print()
        print_figures(figures)
    # The headline comes last, where it is still on the screen after a long list of routes.
    stdout.print()
    print_figures(_figures(summary, units))
    for reason, distance in summary["unserved_reasons"].items():
        stdout.print(f"Unserved, {distance:,.2f} {units.distance}: {reason}", style="yellow")
    if items := summary.get("review"):
        stdout.print(f"To review, on the map or in the route book. {review_counts(items)}.")
    for note in summary["notes"]:
        stdout.print(f"Note: {note}")


def _figures(summary: dict[str, Any], units: "Units") -> Iterator[tuple[str, str, str]]:
    """Each headline figure, with a remark. Those of rules that are not in use are left out."""
    served, deadhead = summary["service_distance"], summary["deadhead_distance"]
    spare = f"; {summary['spare_trucks']} more as spares" if summary["spare_trucks"] else ""
    yield "Trucks", f"{summary['trucks']:,}", f"lower bound {summary['lower_bound_trucks']}{spare}"
    yield "Routes", f"{summary['routes']:,}", ""
    if storm := summary.get("storm"):
        yield "Runs", f"{storm['runs']:,}", f"in a storm of {storm['minutes']:,g} min"
        once = "the figures below count each route once"
        yield "Truck time, all runs", f"{storm['total_minutes']:,.1f} min", once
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
    gap, least, plans = summary["gap"], summary["lower_bound_minutes"], "no plan"
    if summary["objective"] == "fleet" and "fleet_gap" in summary and not summary.get("storm"):
        gap, least = summary["fleet_gap"], summary["fleet_bound_minutes"]
        plans = f"no plan with {counted(summary['trucks'], 'truck')} or fewer"
    elif summary["objective"] == "cover":
        plans = "no plan for the same roads"
    if gap is None:
        return ""
    return f"at most {gap:.1%} above the best: {plans} takes under {least:,.1f} min"


def _print_routes(plan: "Plan", units: "Units") -> None:
    routes = plan.routes
    columns = {"Route": routes["name"], "Depot": routes["depot"]}
    if len(plan.scenario.trucks) > 1:
        columns["Type"] = routes["truck"]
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
            columns[f">{heading}"] = routes[column].map(form.format)
    if plan.roster is not None:
        runs = plan.roster.groupby("route")["run"].max()
        columns[">Runs"] = routes["route"].map(runs).map(str)
    print_table(list(columns), zip(*columns.values(), strict=True))


def _print_classes(summary: dict[str, Any], units: "Units") -> None:
    columns = {
        "service_distance": f"Served {units.distance}",
        "unserved_distance": f"Unserved {units.distance}",
        "clear_minutes": "Clear at min",
    }
    if any(figures["deadline_minutes"] for figures in summary["classes"].values()):
        columns["deadline_minutes"] = "Deadline min"
    if "storm" in summary:
        columns |= {"cycle_minutes": "Cycle min", "longest_wait_minutes": "Longest wait min"}
    rows = (
        [name, *("-" if figures[key] is None else f"{figures[key]:,.1f}" for key in columns)]
        for name, figures in summary["classes"].items()
    )
    print_table(["Class", *(f">{heading}" for heading in columns.values())], rows)


def _print_depots(summary: dict[str, Any], units: "Units") -> None:
    columns = {"routes": ("Routes", "{}"), "trucks": ("Trucks", "{}")}
    if "depots_used" in summary:  # which the first release did not save
        columns["service_distance"] = f"Served {units.distance}", "{:,.1f}"
        columns |= {"cost": ("Cost", "{:,.2f}")} if summary["cost"] else {}
    rows = (
        [
            name if own.get("used", True) else f"{name} (not used)",
            *(form.format(own[key]) for key, (_, form) in columns.items()),
        ]
        for name, own in summary["depots"].items()
    )
    print_table(["Depot", *(f">{heading}" for heading, _ in columns.values())], rows)
