"""The scenario's keys that say where the roads come from, and how to read them."""
# ruff: noqa: RUF012 - pydantic copies a mutable default

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from snowroute.scenario.values import (
    Amount,
    Match,
    Section,
    Values,
)


class OneWay(Section):
    """Which roads are one-way. Any other value in the column means two-way."""

    column: str
    """The column that holds the direction."""
    forward: Values = []
    """Its values for roads that run only the way they are drawn."""
    backward: Values = []
    """Its values for roads that run only against the way they are drawn."""
    compass: Values = []
    """Its values, such as `"N"` or `"Eastbound"`, for roads that run only towards that point."""
    two_way: Values = []
    """Its values for roads that run both ways. A plan notes those that are in no list, unless
    they plainly mean two-way."""
    guessed: bool = False
    """Set by `init` where this reading is uncertain. Plans say so until it is removed."""


class Layer(Section):
    """A layer of a GIS file."""

    file: Path
    """The file, relative to the scenario."""
    layer: str | None = None
    """Its layer, where it has several."""
    crs: str | None = None
    """Its coordinate system, where the file lacks one or has it wrong."""


class SectorAreas(Layer):
    """Polygons that tie roads to depots. A road belongs to the one that holds its middle."""

    column: str
    """The column that names each polygon's depot, or one of that depot's `sectors`."""


class Overrule(Section):
    """OpenStreetMap's rules that do not hold for your trucks. Each key is `true` for every road,
    or picks roads as a class's `match` does."""

    access: bool | Match = False
    """Roads and directions that are barred to motor vehicles, or kept for forestry and the like."""
    private: bool | Match = False
    """Private roads, which are otherwise only driven."""
    winter_service: bool | Match = False
    """Roads with `winter_service=no`."""
    seasonal: bool | Match = False
    """Roads that are closed in winter."""
    conditional: bool | Match = False
    """Roads that are closed, reversed or one-way at certain times."""
    ford: bool | Match = False
    """Fords."""
    ice_road: bool | Match = False
    """Ice roads and winter roads."""
    impassable: bool | Match = False
    """Roads that are too rough for a truck."""
    hgv: bool | Match = False
    """Bans on heavy trucks."""
    weight: bool | Match = False
    """Limits of weight and of axle load."""
    height: bool | Match = False
    """Limits of height."""
    width: bool | Match = False
    """Limits of width."""
    length: bool | Match = False
    """Limits of length."""
    barrier: bool | Match = False
    """Bollards, blocks and other fixed barriers."""
    gate: bool | Match = False
    """Gates and chains, as when the drivers have keys."""


class Roads(Section):
    """Where the roads come from: one of `file`, `place`, `bbox` and `table`."""

    file: Path | None = None
    """A GIS file, an OpenStreetMap extract or export, or Overture's segments, relative to the
    scenario. OpenStreetMap's tags serve as columns."""
    place: str | None = None
    """A place to download from OpenStreetMap, such as `"Tompkins County, New York"`."""
    bbox: tuple[float, float, float, float] | None = None
    """An area to download from OpenStreetMap: west, south, east, north."""
    table: Path | None = None
    """A ready travel table, in place of a road file."""
    layer: str | None = None
    """The layer of roads, where the file has several layers of lines."""
    crs: str | None = None
    """The coordinate system, such as `"EPSG:2246"`, where the file lacks one or has it wrong."""
    encoding: str | None = None
    """The encoding of the file's text, such as `"cp1251"`, where it lacks one or has it wrong."""
    keep: Match | None = None
    """Which features are roads at all. The default is every line; in OpenStreetMap, the ways
    open to motor vehicles; in TIGER edges, those flagged as roads."""
    id: str | None = None
    """A column of ids, which need not be unique. The default is the feature's number."""
    name: str | Annotated[list[str], Field(min_length=1)] | None = None
    """A column of road names, or a list of the columns of their parts, in order. In a list,
    "Unknown", "Unnamed" and "None" count as empty."""
    length: str | None = None
    """A column of lengths in miles or kilometres, which replace the drawn ones."""
    oneway: OneWay | None = None
    guess_oneways: bool | None = None
    """Whether divided roads and ramps get directions from their shapes and names. The default is
    to guess where the file gives no one-ways. `road_changes` overrules the guess for one road."""
    lanes: str | None = None
    """A column of lane counts."""
    lanes_per_direction: bool = False
    """Whether the `lanes` column counts one direction, not both together."""
    turning_lane_metres: Amount = 150
    """A lane that begins and ends within this length is a turning lane, which is cleared with the
    lane beside it. At 0, every lane counts."""
    level: str | tuple[str, str] | Literal[False] | None = None
    """A column of levels (0 on the ground, 1 or "Bridge" above), or two for a line's start and end.
    Columns with the usual names are found by themselves; `false` turns that off."""
    nodes: tuple[str, str] | Literal[False] | None = None
    """The columns of the ids of the junctions at a line's start and end. Those with the usual
    names are found by themselves if they fit the drawing; `false` turns that off."""
    join_crossings: list[str] | None = None
    """The classes whose roads meet wherever they cross, though no junction is drawn. `[]` says
    that all such crossings are bridges."""
    ramps: Match | None = None
    """The roads that may join a limited-access road. The default is TIGER's S1630, or in other
    files any road that ends on it."""
    join_metres: Annotated[float, Field(ge=0, le=50)] = 2
    """A loose end this close to a line is joined to it. Not used for OpenStreetMap."""
    speed_limit: str | bool = False
    """A column of speed limits, or `true` for those of OpenStreetMap or Overture. No truck goes
    faster than a road's limit."""
    speed_limit_units: Literal["us", "metric"] | None = None
    """Whether bare figures in that column are mph or km/h. The default is as in `units`."""
    overrule: Overrule = Overrule()
    guessed_codes: list[str] = []
    """Set by `init` to the columns of classes or priorities whose codes it could only guess at.
    Plans say so until it is removed."""
    ignore: list[str] = []
    """Columns that you have looked at, so that plans raise no doubt about them."""
    sector: str | None = None
    """A column that ties each road to a depot, by its name or one of its `sectors`."""
    sector_areas: SectorAreas | None = None
    section: str | None = None
    """A column that names snow sections. Each stays whole on one route, a direction at a time."""


class RoadChange(Section):
    """A correction to some roads, named by `ids` or by `match`. A later one wins."""

    ids: Values = []
    """The roads, by `roads.id`."""
    match: Match | None = None
    """The roads, by their columns."""
    ours: bool | None = None
    """`false` for roads that others serve. Trucks still drive them, at their class's speed."""
    to_class: str | None = None
    """The class that they belong to."""
    direction: Literal["both", "forward", "backward"] | None = None
    """Two-way, or one-way along or against the way that they are drawn."""
    closed: bool | None = None
    """Whether they are closed, whatever `closures` says."""
