"""Checks that involve more than one key."""

from collections.abc import Collection, Iterable, Iterator

from snowroute.errors import InputError, did_you_mean
from snowroute.scenario.cycles import cycle_faults
from snowroute.scenario.route_ends import route_end_faults
from snowroute.scenario.schema import Scenario
from snowroute.scenario.selection import selection_faults

MAX_SITES = 500  # depots and stores together
MAX_CLASSES = 200
MAX_TRUCK_TYPES = 50
MAX_TURNAROUNDS = 5000

_Faults = Iterator[str]


def check_consistency(scenario: Scenario, source: str, *, needs_depot: bool = True) -> None:
    """Raise `InputError`, naming the file `source`, for the first keys that do not fit together."""
    checks = (_sizes, _roads, _classes, _sites, _trucks, _areas, _road_changes, _today)
    for check in (*checks, cycle_faults, route_end_faults, selection_faults):
        for fault in check(scenario):
            raise InputError(f"{source}: {fault}")
    if needs_depot and not scenario.depots:
        raise InputError(
            f"{source}: there is no depot. Add one, such as [depots.yard] with `lon` and `lat`."
        )


def _sizes(scenario: Scenario) -> _Faults:
    for what, count, most in (
        ("depots and stores", len(scenario.depots) + len(scenario.stores), MAX_SITES),
        ("classes", len(scenario.classes), MAX_CLASSES),
        ("truck types", len(scenario.trucks), MAX_TRUCK_TYPES),
        ("turnarounds", len(scenario.turns.turnarounds), MAX_TURNAROUNDS),
    ):
        if count > most:
            yield f"it has {count:,} {what}, over the limit of {most:,}. Join or remove some."


def _roads(scenario: Scenario) -> _Faults:
    roads = scenario.roads
    if scenario.extends or scenario.remove:
        yield "`extends` can only be set in the scenario file."
    if sum(bool(source) for source in (roads.file, roads.place, roads.bbox, roads.table)) != 1:
        yield "give exactly one of `roads.file`, `roads.place`, `roads.bbox` and `roads.table`."
    if roads.table and scenario.risk and scenario.risk.percentile > 50:
        yield "a travel table has no speeds for `risk.percentile` to lower. Remove the key."
    if roads.bbox:
        west, south, east, north = roads.bbox
        if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
            yield "`roads.bbox` must be [west, south, east, north], in degrees."
    if roads.oneway and not (roads.oneway.forward or roads.oneway.backward or roads.oneway.compass):
        yield "`roads.oneway` needs the column's values for `forward`, `backward` or both."
    yield from _unknown("roads.join_crossings", roads.join_crossings or (), scenario.classes)


def _classes(scenario: Scenario) -> _Faults:
    if not scenario.classes:
        yield "there is no class of roads. Add one, such as [classes.all] with a `service_speed`."
    for name, kind in scenario.classes.items():
        needed = "deadhead_speed" if kind.service == "none" else "service_speed"
        either = kind.service_speed or kind.deadhead_speed
        stated = either if kind.service == "none" else kind.service_speed
        typical = kind.road_type or (scenario.storm.road_type and not either)
        if not (stated or typical or scenario.roads.table):
            yield f"`classes.{name}.{needed}` is missing. Add it, or a `road_type`."
    yield from _unknown("turns.classes", scenario.turns.classes, scenario.classes)
    for slow in scenario.storm.slow_hours:
        yield from _unknown("storm.slow_hours.classes", slow.classes or (), scenario.classes)


def _sites(scenario: Scenario) -> _Faults:
    for name in scenario.depots.keys() & scenario.stores.keys():
        yield f"'{name}' is both a depot and a store. Trucks reload at any depot: drop the store."
    for section, sites in (("depots", scenario.depots), ("stores", scenario.stores)):
        for name, site in sites.items():
            key = f"`{section}.{name}`"
            if site.lon is None or site.lat is None:
                if not scenario.roads.table or site.lon is not None or site.lat is not None:
                    yield f"{key} needs both `lon` and `lat`.{_other_name(name, sites)}"
            elif abs(site.lat) > 90 >= abs(site.lon) and abs(site.lat) <= 180:
                yield f"{key} has lon and lat swapped. Write lon = {site.lat}, lat = {site.lon}."
            elif abs(site.lon) > 180 or abs(site.lat) > 90:
                yield f"{key} is not in degrees. Give its longitude and latitude, as on a web map."


def _other_name(name: str, names: Iterable[str]) -> str:
    hint = did_you_mean(name, (other for other in names if other != name))
    return hint if hint.endswith("?") else ""


def _trucks(scenario: Scenario) -> _Faults:
    for name, truck in scenario.trucks.items():
        yield from _unknown(f"trucks.{name}.serves", truck.serves or (), scenario.classes)
        yield from _unknown(f"trucks.{name}.drives", truck.drives or (), scenario.classes)
        mass, size = ("lb", "feet") if scenario.units == "us" else ("kg", "metres")
        if truck.weight and truck.weight < 200:
            yield f"`trucks.{name}.weight` is {truck.weight:g}. Give it in {mass}, not in tons."
        for key, value in (("height", truck.height), ("width", truck.width)):
            if value and value > (20 if scenario.units == "us" else 6):
                yield f"`trucks.{name}.{key}` is {value:g}, too much for a road. Give it in {size}."
    for name, depot in scenario.depots.items():
        if isinstance(depot.trucks, dict):
            yield from _unknown(f"depots.{name}.trucks", depot.trucks, scenario.trucks or ["truck"])
    costs = [
        t.cost_per_truck + t.cost_per_hour + t.cost_per_distance for t in scenario.trucks.values()
    ]
    if scenario.objective == "cost" and not (any(costs) or scenario.roads.table):
        yield "the objective `cost` needs costs. Add [trucks.NAME] with a `cost_per_hour`."


def _areas(scenario: Scenario) -> _Faults:
    for name, closure in scenario.closures.items():
        if sum(bool(way) for way in (closure.match, closure.polygon, closure.file)) != 1:
            yield f"`closures.{name}` needs exactly one of `match`, `polygon` and `file`."
        if any(abs(lon) > 180 or abs(lat) > 90 for lon, lat in closure.polygon or ()):
            yield f"`closures.{name}.polygon` must list its corners as [lon, lat], in degrees."
    for turn in scenario.turns.banned:
        if (turn.lon is None) != (turn.lat is None):
            yield f"the banned turn from {turn.from_road} needs both `lon` and `lat`, or neither."


def _road_changes(scenario: Scenario) -> _Faults:
    for name, change in scenario.road_changes.items():
        key = f"road_changes.{name}"
        if scenario.roads.table:
            yield f"a travel table has no roads for `{key}`. Change the table itself."
        if bool(change.ids) == bool(change.match):
            yield f"`{key}` needs exactly one of `ids` and `match`."
        if {change.ours, change.to_class, change.direction, change.closed} == {None}:
            yield f"`{key}` changes nothing. Add `ours`, `to_class`, `direction` or `closed`."
        if change.to_class is not None:
            yield from _unknown(f"{key}.to_class", [change.to_class], scenario.classes)


def _today(scenario: Scenario) -> _Faults:
    if not (today := scenario.today):
        return
    if sum(bool(source) for source in (today.column, today.steps, today.plan)) != 1:
        yield "give exactly one of `today.column`, `today.steps` and `today.plan`."
    if today.column and scenario.roads.table:
        yield "a travel table has no columns for `today.column`. Use `today.steps`."
    if today.out and today.replan is False:
        yield "routes with a truck out must be planned again. Remove `today.replan` or `today.out`."
    yield from _unknown("today.depots", today.depots.values(), scenario.depots)


def _unknown(key: str, names: Iterable[str], known: Collection[str]) -> _Faults:
    for name in names:
        if name not in known:
            yield f"`{key}` names '{name}', which is not defined.{did_you_mean(name, known)}"
