"""What each rule took from the roads, for the summary and for the planner to overrule."""

import logging

import geopandas as gpd
from pyproj import Geod

from snowroute.common.phrases import counted, listed
from snowroute.network.access.stops import road_blocks
from snowroute.network.model import Tally
from snowroute.network.readers.source import Source
from snowroute.scenario import Scenario, units_of

log = logging.getLogger(__name__)

# For each rule, what is said of its roads.
RULE_WORDS = {
    "access": "barred to motor vehicles",
    "private": "private, and only driven",
    "winter_service": "without winter service",
    "seasonal": "closed in winter",
    "conditional": "barred or one-way at certain hours",
    "ford": "through a ford",
    "ice_road": "on ice or snow",
    "impassable": "too rough for a truck",
    "hgv": "barred to heavy trucks",
    "weight": "with too low a weight limit",
    "height": "with too little headroom",
    "width": "too narrow",
    "length": "with too short a length limit",
    "barrier": "at a barrier",
    "gate": "at a gate",
}


def left_out(roads: gpd.GeoDataFrame, source: Source, scenario: Scenario) -> dict[str, Tally]:
    """A tally for each rule that took anything. A warning names some of its roads."""
    signed = roads.loc[roads["signs"].map(bool), ["road_id", "road_name", "metres", "signs"]]
    hits = [
        (rule, name, road_id, metres)
        for road_id, name, metres, rules in signed.itertuples(index=False)
        for rule in rules
    ]
    if barred := source.barred_ways:
        lengths = map(Geod(ellps="WGS84").geometry_length, barred.shapes)
        ids = barred.text(scenario.roads.id) if scenario.roads.id else barred.table.index
        rows = zip(barred.text("name"), ids, lengths, strict=True)
        hits += [("access", name, str(road_id), metres) for name, road_id, metres in rows]
    blocks, names = (
        road_blocks(source, scenario),
        source.features.text(source.features.find("name")),
    )
    tallies = {}
    for rule in RULE_WORDS:
        own = [hit[1:] for hit in hits if hit[0] == rule]
        points = [block for block in blocks if block.rule == rule]
        if own or points:
            ways = {road_id: name or f"road {road_id}" for name, road_id, _ in own}
            tallies[rule] = Tally(len(ways), sum(metres for *_, metres in own), len(points))
            places = [
                names[block.rows[0]] or "lon {:.5f} lat {:.5f}".format(*block.node.at)
                for block in points
            ]
            labels = {*ways.values(), *places}
            log.warning(
                "%s: %s. `roads.overrule.%s` lifts this.",
                _in_words(rule, tallies[rule], scenario),
                listed(sorted(labels, key=lambda label: (label[0].islower(), label)), 4),
                rule,
            )
    return tallies


def note_on(tallies: dict[str, Tally], scenario: Scenario) -> tuple[str, ...]:
    """One note for the plan, or none if no rule took anything."""
    parts = "; ".join(_in_words(rule, tally, scenario) for rule, tally in tallies.items())
    return (f"Left out by the roads' own tags: {parts}.",) * bool(tallies)


def _in_words(rule: str, tally: Tally, scenario: Scenario) -> str:
    units, parts = units_of(scenario), []
    if tally.roads:
        distance = f"{tally.metres / units.metres:,.2f} {units.distance}"
        parts.append(f"{counted(tally.roads, 'road')} ({distance})")
    if tally.points:
        parts.append(counted(tally.points, "passage"))
    return f"{' and '.join(parts)} {RULE_WORDS[rule]}"
