"""The routing problem as arrays. A county and a benchmark instance both come down to this."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[Any]
Records = Any  # a record array, whose fields numba and `np.recarray` both read as attributes

NEVER = 1e7  # seconds: the travel time where there is no way
FORBIDDEN = 1e10  # the fee for what a truck may not do
TOLERANCE = 2e-3  # seconds or kilograms by which rounding may pass a limit

# A move that takes `seconds`, then `metres` at the speeds of `profile`.
EDGE = np.dtype(
    [
        ("tail", "i4"),
        ("head", "i4"),
        ("profile", "i4"),
        ("metres", "f8"),
        ("seconds", "f8"),
        ("toll", "f8"),  # what `per_toll` is charged on: distance, or a table's own cost
        ("dislike", "f8"),  # seconds that count as cost but not on the clock
    ],
    align=True,
)
# One stretch of a task's service, timed like an edge.
PART = np.dtype([("profile", "i4"), ("metres", "f8"), ("seconds", "f8")], align=True)
# One direction of a task. Task t has ways 2t and 2t + 1, which are equal if it has only one.
WAY = np.dtype(
    [("entry", "i4"), ("exit", "i4"), ("first_part", "i4"), ("end_part", "i4"), ("toll", "f8")],
    align=True,
)
TASK = np.dtype(
    [
        ("ways", "i4"),
        ("group", "i4"),  # its row of `fees`
        ("width", "i4"),  # trucks side by side
        ("rank", "i4"),  # its priority, 0 first
        ("bundle", "i4"),  # tasks with the same one ride on one route; -1 for none
        ("load", "f8"),
        ("earliest", "f8"),  # start of service
        ("latest", "f8"),
        ("due", "f8"),  # end of service
        ("size", "f8"),  # what `fees` are charged on
    ],
    align=True,
)
# A kind of route: one truck type from one site.
KIND = np.dtype(
    [
        ("site", "i4"),
        ("access", "i4"),  # its row of `Problem.access`
        ("capacity", "f8"),
        ("fixed", "f8"),
        ("per_second", "f8"),
        ("per_toll", "f8"),
    ],
    align=True,
)
# A depot or store. Trucks cannot reload where `reload_seconds` is infinite.
SITE = np.dtype([("entry", "i4"), ("exit", "i4"), ("reload_seconds", "f8")], align=True)

_DEFAULTS = {
    TASK: {"ways": 1, "width": 1, "bundle": -1, "latest": np.inf, "due": np.inf, "size": 1},
    KIND: {"capacity": np.inf, "per_second": 1},
    SITE: {"reload_seconds": np.inf},
}


def records(dtype: np.dtype[Any], count: int, **columns: Any) -> Records:
    """`count` records with the given columns, and in the others what means "no such rule"."""
    array = np.zeros(count, dtype).view(np.recarray)
    for name, values in {**_DEFAULTS.get(dtype, {}), **columns}.items():
        array[name] = values
    return array


class Graph(NamedTuple):
    """Where trucks may deadhead. Turn rules are built in: a vertex may be the end of an arc."""

    first: Array  # vertex v leaves by edges[first[v]:first[v + 1]]
    edges: Records
    speeds: Array  # by profile and period
    period: float


def make_graph(vertices: int, edges: Records, speeds: Array, period: float) -> Graph:
    """The graph of `edges`, which must be sorted by tail."""
    first = np.searchsorted(edges.tail, np.arange(vertices + 1)).astype(np.int32)
    return Graph(first, edges, np.ascontiguousarray(speeds, dtype=np.float64), float(period))


class Route(NamedTuple):
    kind: int
    ways: tuple[int, ...]
    reloads: tuple[tuple[int, int], ...] = ()  # (how many tasks come before it, site)

    @property
    def tasks(self) -> Array:
        return np.array(self.ways, dtype=np.int64) >> 1


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve each task once, on routes that end at the site where they began.

    The objective `cost` minimises the routes' costs. `fleet` first minimises trucks, and `clear`
    first the end of service of each rank in turn.
    """

    graph: Graph
    tasks: Records
    ways: Records
    parts: Records
    sites: Records
    kinds: Records
    access: Array  # by row and profile: whether such a truck may deadhead there
    fees: Array  # by task group and kind, for each unit of a task's size; may be FORBIDDEN
    quota_kinds: Array  # by quota and kind: whether it counts. Quota 0 counts every truck.
    quotas: Array  # the most trucks that each allows
    max_seconds: float = np.inf
    objective: Literal["cost", "fleet", "clear"] = "cost"
    bonds: sparse.csr_array | None = field(default=None)  # the cost of parting two tasks

    @property
    def size(self) -> int:
        return len(self.tasks)

    @cached_property
    def ranks(self) -> int:
        return int(self.tasks.rank.max(initial=0)) + 1

    @cached_property
    def steady(self) -> bool:
        return bool((self.graph.speeds == self.graph.speeds[:, :1]).all())

    @cached_property
    def has_windows(self) -> bool:
        return bool((self.tasks.earliest > 0).any())

    @cached_property
    def has_tolls(self) -> bool:
        return bool(self.kinds.per_toll.any())

    @cached_property
    def reloads(self) -> bool:
        """Whether a truck may both need and get a reload."""
        short = self.kinds.capacity.min(initial=np.inf) < self.tasks.load.sum()
        return bool(short and np.isfinite(self.sites.reload_seconds).any())

    @cached_property
    def service_seconds(self) -> Array:
        """By way and period: how long the service takes if that period's speeds hold."""
        parts = self.parts
        each = parts.seconds[:, None] + parts.metres[:, None] / self.graph.speeds[parts.profile]
        return self.sum_by_way(each)

    def sum_by_way(self, by_part: Array) -> Array:
        counts = self.ways.end_part - self.ways.first_part
        ends = np.cumsum(counts)
        index = np.arange(counts.sum()) + np.repeat(self.ways.end_part - ends, counts)
        return np.add.reduceat(by_part[index], ends - counts) if len(ends) else by_part[:0]

    @cached_property
    def mates(self) -> Array:
        """For each task the next of its bundle, in a ring; itself if it has none."""
        mates = np.arange(self.size)
        bundled = np.flatnonzero(self.tasks.bundle >= 0)
        bundled = bundled[np.argsort(self.tasks.bundle[bundled], kind="stable")]
        for ring in np.split(bundled, np.flatnonzero(np.diff(self.tasks.bundle[bundled])) + 1):
            mates[ring] = np.roll(ring, -1)
        return mates

    def width(self, route: Route) -> int:
        return int(self.tasks["width"][route.tasks].max())
