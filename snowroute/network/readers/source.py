"""What a reader of road files returns."""

from dataclasses import dataclass
from typing import NamedTuple

from snowroute.files.gis import Features


class Restriction(NamedTuple):
    """A banned turn or, with `only`, the one turn that is allowed."""

    roads: tuple[str, ...]  # the ids of the road before, any in between, and the road after
    at: tuple[float, float] | None = None  # the junction, if it is known
    turn: str | None = None  # left, right, straight or u-turn, if it is known
    only: bool = False


@dataclass(frozen=True)
class Source:
    features: Features
    credit: str
    way_nodes: dict[int, list[int]] | None = None  # OpenStreetMap's id for each vertex of a way
    restrictions: tuple[Restriction, ...] = ()

    @property
    def is_osm(self) -> bool:
        return self.way_nodes is not None
