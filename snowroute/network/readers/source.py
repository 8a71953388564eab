"""What a reader of road files returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from snowroute.files.gis import Features


class Restriction(NamedTuple):
    """A banned turn or, with `only`, the one turn that is allowed."""

    roads: tuple[str, ...]  # the ids of the road before, any in between, and the road after
    at: tuple[float, float] | None = None  # the junction, if it is known
    turn: str | None = None  # left, right, straight or u-turn, if it is known
    only: bool = False  # every other turn from the first road is banned


class TaggedNode(NamedTuple):
    """A point of a road at which a truck may be stopped."""

    node: int  # as in `Source.way_nodes`
    at: tuple[float, float]  # lon and lat
    tags: dict[str, str]


@dataclass(frozen=True)
class Source:
    """The lines of a road file as they were read, before any junction is found."""

    features: Features  # a line and its columns for each road
    credit: str  # the line that names the source on maps and sheets
    # By feature number, a node for each vertex. Where these are known, lines join only at them.
    way_nodes: dict[Any, list[int]] | None = None
    restrictions: tuple[Restriction, ...] = ()  # those that the file itself holds
    standard: str = ""  # "OpenStreetMap" or "Overture", if the columns are OpenStreetMap's tags
    tagged_nodes: tuple[TaggedNode, ...] = ()  # barriers, fords and limits at a point
    barred_ways: Features | None = None  # roads left out because no motor vehicle may use them
    notes: tuple[str, ...] = ()  # what the reader of a plan should know about the file
    as_first_read: bool = False  # read as snowroute 0.1.0 did, to check a plan that it made

    @property
    def is_osm(self) -> bool:
        """Whether the columns are OpenStreetMap's tags, be the file an extract or an export."""
        return bool(self.standard)
