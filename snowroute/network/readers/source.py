"""What a reader of road files returns."""

from dataclasses import dataclass
from typing import NamedTuple

from snowroute.files.gis import Features


class Restriction(NamedTuple):
    """A banned turn or, with `only`, the one turn that is allowed."""

    roads: tuple[str, ...]  # the ids of the road before, any in between, and the road after
    at: tuple[float, float] | None = None  # the junction, if it is known
    turn: str | None = None  # left, right, straight or u-turn, if it is known
    only: bool = False  # every other turn from the first road is banned


@dataclass(frozen=True)
class Source:
    """The lines of a road file as they were read, before any junction is found."""

    features: Features  # a line and its columns for each road
    credit: str  # the line that names the source on maps and sheets
    way_nodes: dict[int, list[int]] | None = None  # OpenStreetMap's id for each vertex of a way
    restrictions: tuple[Restriction, ...] = ()  # those that the file itself holds

    @property
    def is_osm(self) -> bool:
        """Whether the lines are OpenStreetMap's ways, whose shared nodes are the junctions."""
        return self.way_nodes is not None
