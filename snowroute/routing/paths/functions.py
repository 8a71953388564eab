"""Travel-time functions: a deadhead's true time for each moment of leaving, on a fine grid.

They are for networks whose roads change speed in different ways, so that no few sets of fixed
speeds can stand for all periods. Each sample costs a shortest-path tree, so only a small network
can have them.
"""

import math
from typing import NamedTuple

import numpy as np

from snowroute.routing.jit import compiled
from snowroute.routing.model.problem import NEVER, Graph, Problem
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import EVERY_VERTEX, Trail, drive, new_trail

_MOST_EDGE_SCANS = 1e7  # for all samples together, which is under a second
_LEAST_SAMPLES, _MOST_SAMPLES = 2, 16  # in one period


class Grid(NamedTuple):
    """The moments of leaving that are sampled, from 0. The last holds from then on."""

    samples: int
    step: float  # seconds from one to the next


def grid_for(problem: Problem, periods: int) -> Grid | None:
    """The finest grid over so many `periods` that is quick to sample; None if it is too coarse."""
    sources = len(np.unique(problem.orientations.exit)) + len(problem.sites)
    scans = len(problem.access) * sources * max(len(problem.graph.edges), 1) * periods
    each = min(math.floor(_MOST_EDGE_SCANS / scans), _MOST_SAMPLES)
    return Grid(each * periods + 1, problem.graph.period / each) if each >= _LEAST_SAMPLES else None


def sample_functions(problem: Problem, grid: Grid, sources: Array, targets: Array) -> Array:
    """The seconds of deadhead by row of access, source, target and sample; NEVER for no path."""
    seconds = np.empty((len(problem.access), len(sources), len(targets), grid.samples), np.float32)
    ends, trail = (sources.astype(np.int64), targets.astype(np.int64)), new_trail(problem.graph)
    for allowed, layer in zip(problem.access, seconds, strict=True):
        _sample(problem.graph, allowed, trail, ends, grid.step, layer)
    return seconds


@compiled
def _sample(
    graph: Graph,
    allowed: Array,
    trail: Trail,
    ends: tuple[Array, Array],
    step: float,
    seconds: Array,
) -> None:
    sources, targets = ends
    everywhere = int(np.int64(EVERY_VERTEX))  # no literal, for which `drive` would compile anew
    for row in range(len(sources)):
        for sample in range(seconds.shape[2]):
            depart = sample * step
            for target in targets:
                trail.clock[target] = np.inf
            drive(graph, allowed, trail, sources[row], everywhere, depart)
            for column in range(len(targets)):
                seconds[row, column, sample] = min(trail.clock[targets[column]] - depart, NEVER)
