"""The scenario's keys. Values stand in the user's units; `units` converts them."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

Value = str | int | float | bool
Match = dict[str, list[Value]]
Speeds = PositiveFloat | list[PositiveFloat]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class OneWay(Section):
    column: str
    forward: list[Value] = []
    backward: list[Value] = []


class Roads(Section):
    file: Path | None = None
    place: str | None = None
    bbox: tuple[float, float, float, float] | None = None
    table: Path | None = Field(None, description="A ready travel table, in place of a road file.")
    layer: str | None = None
    keep: Match | None = None
    id: str | None = None
    name: str | None = None
    length: str | None = None
    oneway: OneWay | None = None
    lanes: str | None = None
    sector: str | None = Field(None, description="A column that ties each road to a depot.")
    section: str | None = Field(None, description="A column that names snow sections.")


class RoadClass(Section):
    match: Match | None = None
    service: Literal["each-direction", "either-direction", "none"] = "each-direction"
    lanes: Literal["single", "each", "echelon"] = "single"
    service_speed: Speeds | None = None
    deadhead_speed: Speeds | None = None
    salt_rate: NonNegativeFloat = 0
    deadline_minutes: PositiveFloat | None = None
    priority: int | None = Field(None, description="1 is the highest.")
    limited_access: bool | None = None
    windows: list[tuple[str, str]] = Field(
        [], description="Clock times between which service must start; one pass for each."
    )


class Depot(Section):
    lon: float
    lat: float
    trucks: NonNegativeInt | dict[str, NonNegativeInt] | None = Field(
        None, description="An upper limit, or one for each truck type (those left out have none)."
    )


class Store(Section):
    lon: float
    lat: float
    reload_minutes: NonNegativeFloat | None = None


class Truck(Section):
    salt_capacity: PositiveFloat | None = None
    count: NonNegativeInt | None = Field(None, description="An upper limit over all depots.")
    cost_per_truck: NonNegativeFloat = 0
    cost_per_hour: NonNegativeFloat = 0
    cost_per_distance: NonNegativeFloat = 0
    serves: list[str] | None = None
    drives: list[str] | None = Field(None, description="It may always drive what it serves.")


class Turns(Section):
    u_turns: Literal["anywhere", "intersections", "dead-ends"] = "intersections"
    left_seconds: NonNegativeFloat = 0
    u_turn_seconds: NonNegativeFloat = 0


class Search(Section):
    method: Literal["annealing", "yu"] = "annealing"
    seconds: PositiveFloat = 60


class Scenario(Section):
    format: Literal[1] = 1
    name: str = ""
    units: Literal["us", "metric"]
    start: str = "00:00"
    period_minutes: PositiveFloat = 60
    objective: Literal["fleet", "time", "clear", "cost"] = "fleet"
    max_route_minutes: PositiveFloat | None = None
    max_trucks: NonNegativeInt | None = Field(None, description="An upper limit over all depots.")
    reload_minutes: NonNegativeFloat = 15
    spare_ratio: NonNegativeFloat = 0
    salt_price: NonNegativeFloat = Field(0, description="For a ton (US) or a tonne (metric).")
    compactness: NonNegativeFloat | None = Field(
        None,
        description="Seconds of driving that the search will give to keep two routes from "
        "meeting at a junction. The default is 0 for the objectives `time` and `cost`.",
    )
    both_directions_together: bool = False
    roads: Roads
    classes: dict[str, RoadClass]
    depots: dict[str, Depot]
    stores: dict[str, Store] = {}
    trucks: dict[str, Truck] = {}
    turns: Turns = Turns()
    search: Search = Search()
