"""A fleet summary in words, for the page and for the terminal."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from snowroute.common.phrases import counted, listed

BOUNDS = {  # what the page calls each of `Schedule.bounds`
    "trips_at_once": "Trips that must be under way at once",
    "working_time": "Working time over the period",
    "deficit_formula": "Sum of the terminals' peak deficits",
    "extended_trips": "Trips extended to the first that may follow (Stern and Ceder)",
    "shortened_trips_and_cover": "Shortened trips and node cover, F* + Z* (Ankolekar and Patel)",
    "shortened_trips_flow": "Network flow over shortened trips",
    "network_flow": "Network flow",
    "exact_model": "Exact model, or the sum of separate networks' bounds",
    "time_space_flow": "Flow on the time-space network, back to any garage",
    "block_limits": "Work over the limits on a block",
    "separate_pools": "Sum of the best bounds of each mode and agency",
    "core_set": "Fleet and smallest core set, D + Q (Gertsbakh and Gurevich)",
}
_PHRASES = {  # for each option that needs no more than its value
    "shift": "shifts of up to {:g} min",
    "pool_modes": "modes and agencies share vehicles",
    "agency_links": "the agency's links are allowed as they are",
    "route_change_cost": "a change of route costs {:g} min",
    "garages": "garages from {}",
    "max_wait": "waits of up to {:g} min",
    "garage_stay": "at least {:g} min in a garage",
    "max_hours": "blocks of up to {:g} h",
    "max_km": "a range of {:g} km",
}
_MEASURES = {  # of blocks: the label and the format
    "vehicles": ("Vehicles", ",.0f"),
    "platform_hours": ("Platform hours", ",.1f"),
    "deadhead_minutes": ("Deadhead minutes", ",.0f"),
    "route_changes": ("Changes of route", ",.0f"),
    "long_waits": ("Waits over {long_wait_minutes:g} min", ",.0f"),
}


def headline(summary: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Each figure with its label and a remark. Those of options not in use are left out."""
    bound = f"lower bound {summary['lower_bound']:,}"
    yield (
        "Vehicles",
        f"{summary['vehicles']:,}",
        "proven optimal" * summary["proven_optimal"] or bound,
    )
    date = f"on {summary['date']}, " if summary["date"] else ""
    yield "Trips", f"{summary['trips']:,}", f"{date}at most {summary['peak_trips']:,} at once"
    if agency := summary["agency"]:
        some = f", for {agency['trips']:,} of the trips" * (agency["trips"] < summary["trips"])
        remark = f"{counted(agency['blocks'], 'block')} in all{some}"
        if agency["undrivable_links"]:
            remark += f"; {agency['undrivable_links']:,} of their links are not allowed here"
        yield "Agency's vehicles", f"{agency['vehicles']:,}", remark
    if summary["deadheads"]:
        minutes = f"{summary['deadhead_minutes']:,.1f} min"
        remark = minutes + ", with pull-outs and pull-ins" * bool(summary["garages"])
        yield "Deadheads", f"{summary['deadheads']:,}", remark
    if (bound := summary["cost_bound_minutes"]) is not None and bound < summary["cost_minutes"]:
        price = summary["options"]["route_change_cost"]
        label = "Deadhead and changes, min" if price else "Deadhead, min"
        yield label, f"{summary['cost_minutes']:,.0f}", f"lower bound {bound:,.0f}"
    if pools := summary["pools"]:
        yield "Separate fleets", f"{len(pools):,}", listed(_pools_in_words(pools))
    if garages := summary["garages"]:
        remark = listed(f"{garage['vehicles']:,} at {garage['garage']}" for garage in garages)
        yield "Garages used", f"{sum(garage['vehicles'] > 0 for garage in garages):,}", remark
    if summary["shifted_trips"]:
        least = ", proven least" * summary["proven_least_shift"]
        remark = f"{summary['shift_minutes']:,.1f} min in all{least}"
        yield "Shifted trips", f"{summary['shifted_trips']:,}", remark
    if rotations := summary["rotations"]:
        sizes = Counter(rotations["groups"])
        groups = ", ".join(f"{n} of {size}" if n > 1 else str(size) for size, n in sizes.items())
        core = f"; one more waits at {', '.join(rotations['core_set'])}" * bool(
            rotations["core_set"]
        )
        yield "Rotations", f"{sizes.total():,}", f"vehicles in each: {groups}{core}"
    if upkeep := summary["maintenance"]:
        remark = f"{upkeep['maintained_daily']:,} of {summary['vehicles']:,} vehicles each day"
        yield "Two-day maintenance", "met" if upkeep["met"] else "not met", remark
    if types := summary["vehicle_types"]:
        remark = mix_in_words(types["by_type"]) + "; proven cheapest" * types["proven_cheapest"]
        yield "Cost", f"{types['cost']:,.2f}", remark


def _pools_in_words(pools: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    keys = [key for key in ("agency", "mode") if len({pool[key] for pool in pools}) > 1]
    for pool in pools:
        yield f"{' '.join(pool[key] for key in keys).strip() or 'unknown'} {pool['vehicles']:,}"


def comparison(summary: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of a table that sets the blocks beside the agency's, if it has any.

    The saving is given only where both run the same trips.
    """
    agency = summary["agency"] or {}
    columns = {"These blocks": summary, "The agency's": agency, "Saved": agency.get("saved")}
    shown = {heading: figures for heading, figures in columns.items() if figures}
    rows = [
        [label.format_map(summary), *(_figure(own[key], form) for own in shown.values())]
        for key, (label, form) in _MEASURES.items()
    ]
    return ["", *shown], rows


def _figure(value: float | None, form: str) -> str:
    return "" if value is None else format(value, f"z{form}")


def options_in_words(options: Mapping[str, Any]) -> Iterator[str]:
    """A phrase for each option in a summary's `options`, such as "layover of 5 min"."""
    for key in ("routes", "modes", "agencies"):
        if options[key]:
            yield f"only {key} {', '.join(options[key])}"
    terminals = options["terminals"]
    if isinstance(terminals, str):
        yield f"each {terminals} is a terminal"
    else:
        yield f"stops within {terminals:g} m are one terminal"
    rests = [f"{options['layover']:g} min"] * bool(options["layover"])
    rests += [f"{options['layover_percent']:g}% of the trip"] * bool(options["layover_percent"])
    rest = [f"of {' or '.join(rests)}"] * bool(rests)
    rest[:0] = [f"from {options['layovers']}"] * bool(options["layovers"])
    yield f"layover {', or else '.join(rest)}" if rest else "no layover"
    ways = [f"from {options['deadheads']}"] if options["deadheads"] else []
    if speed := options["deadhead_speed"]:
        over = f"over {options['roads']}" if options["roads"] else "in a straight line"
        ways.append(f"at {speed:g} km/h {over}")
    yield f"deadheads {', or else '.join(ways)}" if ways else "no deadheads"
    for key, phrase in _PHRASES.items():
        if options[key] or (key == "max_wait" and options[key] is not None):
            yield phrase.format(options[key])


def mix_in_words(by_type: Mapping[str, int]) -> str:
    """The vehicles of each type as one phrase, such as "3 coach, 12 van"."""
    return ", ".join(f"{count:,} {name}" for name, count in by_type.items() if count)
