"""A plan's figures as people read them, the same on every page and sheet."""

import math
import re
from collections import Counter
from collections.abc import Collection

from snowroute.common.phrases import counted
from snowroute.files.tables import parse_clock
from snowroute.plans.plan import Plan
from snowroute.scenario.schema import Scenario
from snowroute.scenario.units import units_of

_LONGEST_TAG = 12
_FEET_PER_MILE = 5280
_MINUTES_PER_DAY = 24 * 60


class Wording:
    """Puts numbers that are in the scenario's units into words."""

    def __init__(self, scenario: Scenario) -> None:
        units = units_of(scenario)
        self.is_us = scenario.units == "us"
        self.distance_unit, self.mass_unit = units.distance, units.mass
        self.salt_rate_unit = units.salt_rate
        self.start_minute = parse_clock(scenario.start) / 60

    @property
    def units(self) -> str:
        """A phrase that names the units, for the foot of a page."""
        measures = "miles, feet and pounds" if self.is_us else "kilometres, metres and kilograms"
        return f"{measures}; 24-hour clock"

    def clock(self, minutes: float) -> str:
        """The time of day so many minutes after the start: "16:05", or "00:20 +1" a day later."""
        day, minute = divmod(math.floor(self.start_minute + minutes + 0.5), _MINUTES_PER_DAY)
        return f"{minute // 60:02}:{minute % 60:02}" + (f" +{day}" if day else "")

    def distance(self, distance: float) -> str:
        """Miles or kilometres with their unit, such as "12.4 km"."""
        return f"{distance:,.{1 if distance < 1000 else 0}f} {self.distance_unit}"

    def short_distance(self, distance: float) -> str:
        """The distance to the next turn, no finer than a driver can judge it."""
        if not distance:
            return ""
        small, unit = (distance * _FEET_PER_MILE, "ft") if self.is_us else (distance * 1000, "m")
        if small >= 975:
            return self.distance(distance)
        grain = 50 if self.is_us and small > 100 else 10
        return f"{max(10, round(small / grain) * grain)} {unit}"

    def mass(self, mass: float) -> str:
        """Pounds or kilograms with their unit, such as "1,200 kg"."""
        return f"{mass:,.0f} {self.mass_unit}"

    def salt_rate(self, rate: float) -> str:
        """A rate of spreading with its unit, such as "100 kg/lane-km"; empty for none."""
        return f"{rate:g} {self.salt_rate_unit}" if rate else ""


def ordinal(number: int) -> str:
    """Such as "2nd" or "11th"."""
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


def lane_name(lane: int, lanes: Collection[int], drive_on: str) -> str:
    """A lane, counted from 0 at the centre line or median, along a stretch of road.

    `lanes` holds each number of lanes that the stretch has in that direction.
    """
    inner, outer = ("left", "right") if drive_on == "right" else ("right", "left")
    if not lane or set(lanes) == {lane + 1}:
        return f"{outer if lane else inner} lane"
    return "middle lane" if set(lanes) == {3} else f"{ordinal(lane + 1)} lane from {inner}"


def duration(minutes: float) -> str:
    """A length of time to the nearest minute, such as "1 h 05 min"."""
    hours, minute = divmod(round(minutes), 60)
    return f"{hours} h {minute:02} min" if hours else f"{minute} min"


def plan_title(plan: Plan) -> str:
    """The scenario's name, or a general title if it has none."""
    return plan.scenario.name or "Plow routes"


def route_title(name: str) -> str:
    """What to call a route in a heading.

    A bare number or code gets the word "Route" before it, and a long name room to wrap.
    """
    if len(name) > _LONGEST_TAG:
        return name.replace("_", " ")
    return name if "route" in name.casefold() else f"Route {name}"


def route_tags(names: Collection[str]) -> dict[str, str]:
    """For each name, what tells it from the others, short enough for a badge on a map."""
    words = {name: re.findall(r"[^\s_]+", name) for name in names if len(name) > _LONGEST_TAG}
    for end in (0, -1):
        while (
            all(len(own) > 1 for own in words.values())
            and len({own[end] for own in words.values()}) == 1
            and len(words) > 1
        ):
            for own in words.values():
                del own[end]
    tags = {name: _cut_to_tag(" ".join(words.get(name, [name]))) for name in names}
    uses = Counter(tags.values())
    return {name: tag if uses[tag] == 1 else name for name, tag in tags.items()}


def _cut_to_tag(text: str) -> str:
    return text if len(text) <= _LONGEST_TAG else f"{text[: _LONGEST_TAG - 1]}…"


def headline(plan: Plan) -> list[tuple[str, str]]:
    """The figures that a supervisor asks for first, as labels and values."""
    words, routes = Wording(plan.scenario), plan.routes
    trucks, cleared = routes["trucks"].sum(), "last road cleared"
    if plan.roster is not None:
        trucks = plan.roster["truck"][plan.roster["route"].isin(routes["route"])].nunique()
        cleared = "all cleared once"
    service_ends = plan.legs.loc[plan.legs["action"] == "service", "end_min"]
    figures = [
        ("routes", f"{len(routes):,}"),
        ("trucks", f"{trucks:,}"),
        (cleared, words.clock(max(service_ends, default=0))),
        ("longest route", duration(max(routes["minutes"], default=0))),
        ("served", words.distance(routes["service_distance"].sum())),
        ("deadhead", words.distance(routes["deadhead_distance"].sum())),
    ]
    if salt := routes["salt"].sum():
        figures.append(("salt", words.mass(salt)))
    if len(plan.unserved):
        figures.append(("unserved", words.short_distance(plan.unserved["distance"].sum())))
    return figures


def remarks(plan: Plan, route: str | None = None) -> list[str]:
    """What a reader must know before trusting the routes, such as that one-ways were not given.

    The sheet of the `route` of one name has neither what others breach, nor advice on keys.
    """
    breaches = plan.summary.get("breaches", ()) if route else ()
    others = [breach["message"] for breach in breaches if route not in breach["routes"]]
    notes = [note for note in plan.summary.get("notes", ()) if note not in others]
    if route:
        notes = [re.sub(r"(?<=\.) [^.`]*`[^`]+`.*", "", note) for note in notes]
    runs = "Times, distances and salt are those of each route's first run in the timetables."
    return [*notes, *[runs] * (plan.roster is not None)]


def route_facts(plan: Plan) -> dict[int, list[tuple[str, str]]]:
    """For each route, what its driver needs to know before leaving, as labels and values."""
    words, facts = Wording(plan.scenario), {}
    rates = {name: road.salt_rate for name, road in plan.scenario.classes.items()}
    salting = plan.legs[plan.legs["salt"] > 0]
    rates_of = salting["class"].map(rates).groupby(salting["route"]).unique()
    for route in plan.routes.itertuples():
        figures = [
            ("depot", route.depot),
            ("leave", words.clock(route.start_min)),
            ("back", words.clock(route.end_min)),
            ("served", words.distance(route.service_distance)),
            ("deadhead", words.distance(route.deadhead_distance)),
        ]
        if plan.roster is not None:
            runs = plan.roster["run"][plan.roster["route"] == route.route]
            figures.append(("runs", str(runs.max())))
        if plan.scenario.trucks:
            figures.append(("truck", route.truck))
        if route.trucks > 1:
            figures.append(("side by side", counted(route.trucks, "truck")))
        if route.salt:
            rate = ", ".join(f"{each:g}" for each in sorted(rates_of.get(route.route, ())))
            figures += [("salt", words.mass(route.salt)), (words.salt_rate_unit, rate)]
            figures.append(("reloads", str(route.reloads)))
        facts[route.route] = figures
    return facts
