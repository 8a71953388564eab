"""A comparison's table: each scenario's figures, their range over the seeds, and what to beware."""

from collections.abc import Iterator, Sequence

from snowroute.common.phrases import counted
from snowroute.scenario.selection import chooses_depots
from snowroute.scenario.units import UNITS, Units, units_of
from snowroute.studies.comparison.results import VariantResult
from snowroute.studies.comparison.table import Comparison, ComparisonRow, Figure, Measure
from snowroute.studies.runs import RunRecord

_SAME_LENGTH = 0.005  # miles or kilometres


def tabulate(results: Sequence[VariantResult]) -> Comparison:
    """The table of these results. The first is the baseline, and gives the units."""
    units = units_of(results[0].variant.scenario)
    rows = [
        _row(result, units, results[0] if number else None) for number, result in enumerate(results)
    ]
    classes = {
        name: None
        for result in results
        for record in result.planned
        for name in (record.summary or {})["classes"]
    }
    scenario = results[0].variant.scenario
    cycles = any(result.variant.scenario.storm_minutes for result in results)
    depots = any(chooses_depots(result.variant.scenario) for result in results)
    measures = _measures(units, list(classes), cycles, depots)
    return Comparison(scenario, measures, rows, len(results[0].runs))


def _measures(units: Units, classes: list[str], cycles: bool, depots: bool) -> list[Measure]:
    return [
        Measure("trucks", "Trucks", "", 0),
        Measure("routes", "Routes", "", 0),
        *[Measure("depots_used", "Depots", "", 0)] * depots,
        Measure("truck_hours", "Truck time", "h", 2),
        Measure("longest_route_minutes", "Longest route", "min", 0),
        Measure("deadhead_distance", "Deadhead", units.distance, 1),
        Measure("deadhead_minutes", "Deadhead time", "min", 0),
        Measure("salt", "Salt", units.mass, 0),
        Measure("cost", "Cost", "", 0),
        Measure("service_distance", "Served", units.distance, 1, more_is_better=True),
        Measure("unserved_distance", "Unserved", units.distance, 2),
        Measure("on_time_percent", "All on time", "%", 0, more_is_better=True),
        Measure("clear_minutes", "All clear", "min", 0),
        *(
            Measure(f"{name}_clear_minutes", f"{name} clear", "min", 0, of_class=True)
            for name in classes
        ),
        *(
            Measure(f"{name}_longest_wait_minutes", f"{name} longest wait", "min", 0, of_class=True)
            for name in classes * cycles
        ),
    ]


def _values(record: RunRecord, units: Units) -> dict[str, float]:
    if not (summary := record.summary):
        return {}
    summary = summary | summary.get("storm", {})  # with cycles, every run counts
    own = UNITS[summary["units"]]
    plain = ("trucks", "routes", "clear_minutes", "longest_route_minutes", "deadhead_minutes")
    values = {key: summary[key] for key in plain}
    values["depots_used"] = summary.get("depots_used")
    values["cost"] = summary["cost"] or None  # a scenario without prices is not free
    for key in ("service_distance", "deadhead_distance", "unserved_distance"):
        values[key] = summary[key] * own.metres / units.metres
    values["truck_hours"] = summary["total_minutes"] / 60
    values["salt"] = summary["salt"] * own.kilograms / units.kilograms
    values["on_time_percent"] = None if record.chance is None else 100 * record.chance
    for name, figures in summary["classes"].items():
        values[f"{name}_clear_minutes"] = figures["clear_minutes"]
        values[f"{name}_longest_wait_minutes"] = figures.get("longest_wait_minutes")
    return {key: round(value, 4) for key, value in values.items() if value is not None}


def _figures(
    result: VariantResult, units: Units, baseline: VariantResult | None
) -> dict[str, Figure]:
    by_seed = [_values(record, units) for record in result.planned]
    before = _figures(baseline, units, None) if baseline else {}
    unmeasured = not (baseline and baseline.noise_is_known and result.noise_is_known)
    figures = {}
    for key, value in _values(result.best[1], units).items():
        seen = [values[key] for values in by_seed if key in values]
        figure = Figure(value, min(seen), max(seen))
        if base := before.get(key):
            overlap = unmeasured or (figure.low <= base.high and base.low <= figure.high)
            figure = figure._replace(change=round(value - base.value, 4), within_noise=overlap)
        figures[key] = figure
    return figures


def _row(result: VariantResult, units: Units, baseline: VariantResult | None) -> ComparisonRow:
    run, record = result.best
    figures = _figures(result, units, baseline)
    flags = list(_flags(result, figures, units))
    notes = [*record.warnings, *(record.summary or {}).get("notes", ())]
    if record.summary and chooses_depots(result.variant.scenario):
        used = [name for name, own in record.summary["depots"].items() if own["used"]]
        notes.append(f"Uses {', '.join(used)}.")
    return ComparisonRow(
        name=result.variant.scenario.name,
        swept=result.variant.swept,
        figures=figures,
        plan=run.folder if record.summary else None,
        reason=record.reason,
        flags=flags,
        notes=[note for note in notes if not note.startswith(tuple(flags))],
        seeds={run.settings.seed: _values(own, units) for run, own in result.runs},
    )


def _flags(result: VariantResult, figures: dict[str, Figure], units: Units) -> Iterator[str]:
    """Why a row that looks better may not be."""
    if not (summary := result.best[1].summary):
        return
    less = -(figures["service_distance"].change or 0)
    if less > _SAME_LENGTH:
        yield f"Serves {less:,.2f} {units.distance} less than the baseline."
    elif less < -_SAME_LENGTH:
        yield f"Serves {-less:,.2f} {units.distance} more than the baseline."
    for breach in summary.get("breaches", ()):
        yield breach["message"]
    if failed := len(result.runs) - len(result.planned):
        yield f"{counted(failed, 'seed')} of {len(result.runs)} found no plan."
