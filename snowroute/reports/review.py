"""A plan's drivability figures and its list for review, in words."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from snowroute.plans.plan import Plan
from snowroute.plans.review import ReviewItem, drivability, manoeuvres, moves_to_review
from snowroute.reports.directions import UNNAMED, Direction
from snowroute.reports.wording import Wording, route_title

KINDS = {
    "u-turn": "U-turn on a main road",
    "hairpin": "Hairpin turn",
    "unknown-direction": "Direction unknown",
    "guessed-direction": "Direction guessed",
}


class ReviewLine(NamedTuple):
    """One item of the list for review, as people read it."""

    kind: str  # one of the values of `KINDS`
    route: int  # its number
    title: str  # and its heading
    step: int  # in its directions, from 1
    place: str  # such as "Oak St into Elm St"
    clock: str
    at: tuple[float, float]  # latitude and longitude


class Review(NamedTuple):
    """What a supervisor reads before handing the routes out."""

    figures: list[tuple[str, str, str]]  # each is a label, a value and a remark
    lines: list[ReviewLine]


def review_of(plan: Plan, directions: Mapping[int, Sequence[Direction]]) -> Review:
    """The review of a plan with these `directions`, also of one whose summary has none."""
    legs, words = manoeuvres(plan), Wording(plan.scenario)
    names = dict(zip(plan.routes["route"], plan.routes["name"], strict=True))
    starts = {route: [line.legs.start for line in lines] for route, lines in directions.items()}
    lines = [
        ReviewLine(
            KINDS[item.kind],
            item.route,
            route_title(names[item.route]),
            bisect_right(starts[item.route], item.seq - 1),
            _place(item, words),
            words.clock(item.minute),
            (item.lat, item.lon),
        )
        for item in moves_to_review(plan, legs)
    ]
    return Review(drivability_figures(drivability(plan, legs), words), lines)


def drivability_figures(
    figures: Mapping[str, Any] | None, words: Wording
) -> list[tuple[str, str, str]]:
    """A summary's `drivability` as labels, values and remarks."""
    if not figures:
        return []
    per_100 = f"per 100 {words.distance_unit} served"
    own = words.distance(figures["own_unplowed_distance"])
    rows = [
        ("Across traffic", f"{figures['left_turn_share']:.0%}", "of all turns"),
        ("U-turns by choice", f"{figures['u_turns_per_100']:,.1f}", per_100),
        ("U-turns on main roads", f"{figures['main_road_u_turns']:,}", ""),
        ("Hairpins", f"{figures['hairpins']:,}", "turns of 150° or more into another road"),
        ("Sides split", f"{figures['split_sides_share']:.1%}", "of the length served both ways"),
        ("Streets shared", f"{figures['shared_streets_share']:.1%}", "are on several routes"),
        ("Steps", f"{figures['steps_per_100']:,.0f}", per_100),
        ("Blade up or down", f"{figures['blade_changes_per_100']:,.0f}", per_100),
        ("Lane changes", f"{figures['lane_changes']:,}", "where the old lane goes on"),
        (
            "Driven unplowed",
            words.distance(figures["unplowed_distance"]),
            f"{own} on the truck's own passes",
        ),
    ]
    return [row for row in rows if row[0] != "Lane changes" or figures["lane_changes"]]


def review_counts(items: Sequence[Mapping[str, Any]]) -> str:
    """How many of each kind a summary's `review` has, such as "Hairpin turn: 2"."""
    counts = Counter(KINDS[item["kind"]] for item in items)
    return "; ".join(f"{kind}: {count:,}" for kind, count in counts.items())


def _place(item: ReviewItem, words: Wording) -> str:
    road = item.road_name or UNNAMED
    if item.kind.endswith("direction"):
        return f"{road}, {words.short_distance(item.distance)}"
    return road if item.from_road == item.road_name else f"{item.from_road or UNNAMED} into {road}"
