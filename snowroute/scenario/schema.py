"""The scenario's keys. Values stand in the user's units; `units` converts them.

The descriptions here become the JSON Schema and the reference page.
"""
# ruff: noqa: RUF012 - pydantic copies a mutable default

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from snowroute.scenario.roads_schema import Layer, RoadChange, Roads
from snowroute.scenario.storm_schema import Storm
from snowroute.scenario.turns_schema import Turns
from snowroute.scenario.values import (
    Amount,
    Clock,
    Count,
    Match,
    Positive,
    RoadType,
    Section,
    Snowfall,
    Speeds,
    Values,
)

FORMAT = 1
MAX_WINDOWS = 48
OWN_DEPOT, ANY_DEPOT, LAST_ROAD = "own-depot", "any-depot", "last-road"  # of `route_end`


class SiteFile(Layer):
    """Sites from a point layer, or from a CSV file or workbook with `name`, `lon` and `lat`."""

    name: str | None = None
    """The column of names. The default is `name`."""
    trucks: str | None = None
    """The column of truck limits. The default is `trucks`, if there is one."""


class RoadClass(Section):
    """A kind of road, and how it is served."""

    match: Match | None = None
    """Every column must hold one of its values. The first class that matches wins, and one with
    no `match` takes the rest."""
    service: Literal["each-direction", "either-direction", "none"] = "each-direction"
    """A pass in each legal direction, one pass, or only driven."""
    lanes: Literal["single", "each", "echelon"] = "single"
    """One pass a direction, a pass a lane, or trucks side by side."""
    service_speed: Speeds | None = None
    """While plowing or salting: one speed, or one for each period; the last holds from then on."""
    deadhead_speed: Speeds | None = None
    """While only driving. The default is the service speed."""
    road_type: RoadType | None = None
    """Gives typical speeds to a class that states none."""
    salt_rate: Amount = 0
    """In lb a lane-mile or kg a lane-km."""
    deadline_minutes: Positive | None = None
    """When the service of this class must have ended, from `start`."""
    cycle_minutes: Positive | None = None
    """Each pass is first made within this time, and again at no longer intervals until
    `storm_minutes` are over. Without it, a pass is made once: by its deadline, or in the storm."""
    priority: Count | None = None
    """1 is the highest. The default order is by deadline or cycle, then as in the file."""
    limited_access: bool | None = None
    """Whether it joins other roads only at ramps and at its ends. TIGER's S1100 does by default."""
    windows: list[tuple[Clock, Clock]] = Field(default=[], max_length=MAX_WINDOWS)
    """Clock times between which service must start; one pass for each."""


class Place(Section):
    """Where a depot or a store lies."""

    lon: float | None = None
    """Longitude in degrees, negative in the west. Optional only with a travel table."""
    lat: float | None = None
    """Latitude in degrees, negative in the south."""


class Depot(Place):
    """A yard, or another place where routes start. Trucks may reload at any that has salt."""

    trucks: Count | dict[str, Count] | None = None
    """An upper limit, or one for each truck type (those left out have none)."""
    sectors: Values = []
    """The values of `roads.sector` or `roads.sector_areas` that it serves, besides its name."""
    salt: bool = True
    """False for a place without salt, such as a contractor's home. Its trucks start empty."""
    route_end: str | None = None
    """Where its routes end, in place of the scenario's `route_end`."""
    cost: Amount = 0
    """What it costs if a route starts or reloads there. The objective `cost` weighs that."""


class Store(Place):
    """A remote salt store, where trucks reload but do not start."""

    reload_minutes: Amount | None = None
    """The default is the scenario's."""


class Truck(Section):
    """A type of truck. Without any, all trucks are alike and never run out of salt."""

    salt_capacity: Positive | None = None
    """In lb or kg."""
    count: Count | None = None
    """An upper limit over all depots."""
    cost_per_truck: Amount = 0
    """For sending one out at all."""
    cost_per_hour: Amount = 0
    """From leaving the depot to coming back."""
    cost_per_distance: Amount = 0
    """For a mile or a kilometre."""
    serves: list[str] | None = None
    """The classes that it may serve. The default is all that it may drive."""
    drives: list[str] | None = None
    """The classes that it may drive, besides those listed in `serves`. The default is all."""
    weight: Positive | None = None
    """Loaded, in lb or kg, against the roads' limits. The default is 18,000 kg (39,700 lb)."""
    height: Positive | None = None
    """In feet or metres. The default is 3.5 m (11.5 ft)."""
    width: Positive | None = None
    """With the blade, in feet or metres. The default is 3 m (9.8 ft)."""
    length: Positive | None = None
    """With the blade, in feet or metres. The default is 10 m (32.8 ft)."""


class Closure(Section):
    """Closed roads or a no-go area. Give one of `match`, `polygon` and `file`."""

    match: Match | None = None
    """The roads that are closed."""
    polygon: Annotated[list[tuple[float, float]], Field(min_length=3)] | None = None
    """The corners of an area, as `[lon, lat]`. A road that enters it is closed between the
    junctions on either side."""
    file: Path | None = None
    """A GIS file of such areas."""
    layer: str | None = None
    """Its layer, where it has several."""


class Steps(Section):
    """A table of today's routes, with a row for each road in driving order."""

    file: Path
    """A CSV file, a workbook or a GIS file of lines, relative to the scenario."""
    layer: str | None = None
    """Its layer, where it has several."""
    keep: Match | None = None
    """Which rows count. The default is all."""
    route: str = "route"
    """The column of route names."""
    road: str = "road"
    """The column that holds each road's `roads.id`."""
    order: str | None = None
    """A column of step numbers. The default is the order of the rows."""
    action: str | None = None
    """A column that tells service from deadhead. Without it, every step serves."""
    deadhead: Values = ["deadhead"]
    """The values of `action` for steps that only drive. Near misspellings count too."""


class Today(Section):
    """The routes that are driven today: one of `column`, `steps` and `plan`."""

    column: str | None = None
    """A column of the road file that names each road's route."""
    steps: Steps | None = None
    plan: Path | None = None
    """A saved plan's folder, relative to the scenario."""
    depots: dict[str, str] = {}
    """The depot of each route that is named. The others get their best one."""
    replan: bool | None = None
    """Whether to plan on from these routes, instead of timing them as they are. The default is
    true if `keep`, `out` or `change_price` is set."""
    keep: Values = []
    """Routes that stay as they are."""
    out: Values = []
    """Routes whose trucks are out of service, so that the others must take their roads."""
    change_price: Amount | None = None
    """The minutes of truck time (money, for the objective `cost`) that it must save to move a
    mile or kilometre of passes to another route."""

    @property
    def replans(self) -> bool:
        """`replan`, with its default filled in."""
        if self.replan is None:
            return bool(self.keep or self.out) or self.change_price is not None
        return self.replan


class Risk(Section):
    """How speeds vary from storm to storm. The defaults are assumed."""

    spread: Annotated[float, Field(ge=0, le=1)] = 0.15
    """The standard deviation of a speed's logarithm: 0.15 is about 15%."""
    correlation: Annotated[float, Field(ge=0, le=1)] = 0.7
    """Between two roads' speeds in one storm. At 1, all are slow or fast together."""
    percentile: Annotated[float, Field(ge=50, le=99.9)] = 50
    """Plan at the speeds that are reached in this many storms out of 100."""


class SeasonStorm(Section):
    """A kind of storm."""

    count: Amount
    """How many an average season brings."""
    snowfall: Snowfall | None = None
    """In place of `storm.snowfall`."""
    set: list[str] = []
    """Other keys that differ in it, each a `KEY=VALUE` as for `--set`."""
    hours: Positive | None = None
    """How long each truck is paid for. The default is `storm_minutes`, or else the mean time of a
    route."""


class Season(Section):
    """A winter's storms and the prices of trucks, for `snowroute hire`."""

    owned_trucks: Count
    """The agency's own trucks, which go out first."""
    owned_per_hour: Amount = 0
    """The cost of running one of them."""
    retainer: Amount
    """The cost of having a truck under contract for the season, used or not."""
    hired_per_hour: Amount
    """The cost of running a contracted truck."""
    shortfall_per_hour: Amount
    """The cost of a truck that is still missing: an emergency rate, or a price on the harm."""
    storms: dict[str, SeasonStorm]


class Search(Section):
    """How routes are found."""

    method: Literal["annealing", "yu"] = "annealing"
    """The default search, or the method of Yu (2014) as a reference."""
    seconds: Positive = 60
    """How long to search, unless the command line says otherwise."""


class Scenario(Section):
    """A snowroute scenario: roads, trucks, rules and a storm."""

    format: Literal[1] = 1
    """The version of this file's format."""
    extends: Path | None = None
    """Another scenario, whose keys hold unless this one changes them."""
    remove: list[str] = []
    """Dotted keys to drop from the extended scenario, such as `"depots.east"`."""
    name: str = ""
    """The default is the file's name."""
    units: Literal["us", "metric"]
    """Miles, mph, lb and inches, or km, km/h, kg and centimetres."""
    start: Clock = "00:00"
    """The time of day at which trucks leave."""
    period_minutes: Positive = 60
    """How long each speed in a list holds."""
    objective: Literal["fleet", "time", "clear", "cost", "cover"] = "fleet"
    """Fewest trucks and then least time; least total time; the earliest end of service, highest
    priority first; least money; or the most length that the trucks can serve, highest priority
    first, and then least time."""
    max_route_minutes: Positive | None = None
    """The longest that a route may take, from its start to its end."""
    route_end: str = OWN_DEPOT
    """Where routes end: `own-depot`, `any-depot`, `last-road`, or the name of a depot."""
    storm_minutes: Positive | None = None
    """For how long the classes' `cycle_minutes` must be kept, from `start`."""
    max_trucks: Count | None = None
    """An upper limit over all depots."""
    max_depots: Annotated[Count, Field(ge=1)] | None = None
    """The most depots at which routes may start or reload. The planner chooses which."""
    reload_minutes: Amount = 15
    """How long it takes to load salt in mid-route."""
    service_gap_minutes: Amount = 0
    """With cycles, the time after each run for fuel, checks or a change of driver."""
    spare_ratio: Amount = 0
    """Reserve trucks as a share of those on routes: 0.2 is 20%."""
    salt_price: Amount = 0
    """For a ton (US) or a tonne (metric)."""
    compactness: Amount | None = None
    """Seconds of driving that the search will give to keep two routes from meeting at a
    junction. The default is 0 for the objectives `time` and `cost`."""
    driver_preferences: Annotated[Amount, Field(le=100)] | None = None
    """Scales the costs that make routes pleasant to drive, such as those of left turns; 0 for
    none. The default is 1, but 0 for the objectives `time` and `cost` and up to 16 passes."""
    both_directions_together: bool = False
    """Whether both directions of a road must be on one route."""
    roads: Roads
    classes: dict[str, RoadClass]
    depots: dict[str, Depot] = {}
    depots_from: SiteFile | None = None
    stores: dict[str, Store] = {}
    stores_from: SiteFile | None = None
    trucks: dict[str, Truck] = {}
    turns: Turns = Turns()
    closures: dict[str, Closure] = {}
    road_changes: dict[str, RoadChange] = {}
    storm: Storm = Storm()
    today: Today | None = None
    risk: Risk | None = None
    season: Season | None = None
    search: Search = Search()
