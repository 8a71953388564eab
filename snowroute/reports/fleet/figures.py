"""A fleet summary in words, for the page and for the terminal."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

BOUNDS = {  # what the page calls each of `Schedule.bounds`
    "trips_at_once": "Trips that must be under way at once",
    "working_time": "Working time over the period",
    "deficit_formula": "Sum of the terminals' peak deficits",
    "extended_trips": "Trips extended to the first that may follow (Stern and Ceder)",
    "shortened_trips_and_cover": "Shortened trips and node cover, F* + Z* (Ankolekar and Patel)",
    "shortened_trips_flow": "Network flow over shortened trips",
    "network_flow": "Network flow",
    "exact_model": "Exact model, or the sum of separate networks' bounds",
    "core_set": "Fleet and smallest core set, D + Q (Gertsbakh and Gurevich)",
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
    saved = {key[3:]: count for key, count in (summary["saved"] or {}).items() if count}
    if saved:
        means = ", ".join(f"{count:,} by {name}" for name, count in saved.items())
        total = sum(saved.values())
        yield "Vehicles saved", f"{total:,}", f"of {summary['vehicles'] + total:,}: {means}"
    if summary["deadheads"]:
        yield "Deadheads", f"{summary['deadheads']:,}", f"{summary['deadhead_minutes']:,.1f} min"
    if summary["shifted_trips"]:
        least = ", proven least" * summary["proven_least_shift"]
        remark = f"{summary['shift_minutes']:,.1f} min in all{least}"
        yield "Shifted trips", f"{summary['shifted_trips']:,}", remark
    if agency := summary["agency"]:
        some = f", for {agency['trips']:,} of the trips" * (agency["trips"] < summary["trips"])
        remark = f"{agency['blocks']:,} blocks in all{some}"
        if agency["undrivable_links"]:
            remark += f"; {agency['undrivable_links']:,} of their links are not allowed here"
        yield "Agency's peak blocks", f"{agency['peak_blocks']:,}", remark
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


def options_in_words(options: Mapping[str, Any]) -> Iterator[str]:
    """A phrase for each option in a summary's `options`, such as "layover of 5 min"."""
    for key in ("routes", "modes"):
        if options[key]:
            yield f"only {key} {', '.join(options[key])}"
    terminals = options["terminals"]
    if isinstance(terminals, str):
        yield f"each {terminals} is a terminal"
    else:
        yield f"stops within {terminals:g} m are one terminal"
    yield f"layover of {options['layover']:g} min" if options["layover"] else "no layover"
    ways = [f"from {options['deadheads']}"] if options["deadheads"] else []
    if speed := options["deadhead_speed"]:
        over = f"over {options['roads']}" if options["roads"] else "in a straight line"
        ways.append(f"at {speed:g} km/h {over}")
    yield f"deadheads {', or else '.join(ways)}" if ways else "no deadheads"
    if options["shift"]:
        yield f"shifts of up to {options['shift']:g} min"


def mix_in_words(by_type: Mapping[str, int]) -> str:
    """The vehicles of each type as one phrase, such as "3 coach, 12 van"."""
    return ", ".join(f"{count:,} {name}" for name, count in by_type.items() if count)
