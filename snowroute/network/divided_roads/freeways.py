"""Limited-access roads that a file draws like any other: their ramps, bridges and crossovers."""

import numpy as np

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.network.divided_roads.ends import Ends

_MERGE_DEGREES = 30  # a ramp meets its carriageway at no more than this
_BRIDGE_BEND_DEGREES = 60
_LONGEST_RAMP_METRES = 2000
_LONGEST_CROSSOVER_METRES = 150
_FEWEST_RAMPS, _RAMPS_PER_SIDE_ROAD = 8, 4


def passing(ends: Ends, main: Flags) -> Flags:
    """The ends of `main` pieces that run straight on into another such piece."""
    return ends.total(np.logical_and(*ends.of_pairs(main)) & ends.in_line) > 0


def built_as_freeway(ends: Ends, road: Ints, main: Flags) -> Flags:
    """The pieces of the divided roads that many ramps join, and hardly any side road."""
    through = passing(ends, main)
    joins = through[ends.first] & ~through[ends.second]
    joins &= (ends.total(joins) == 1)[ends.first]
    merges = np.abs(np.abs(ends.turn) - 90) >= 90 - _MERGE_DEGREES
    own = ends.of_pairs(road)[0] + 1
    # Each junction is seen from both ends of the carriageway.
    ramps, sides = (
        np.bincount(own, joins & kind, road.max() + 2) / 2 for kind in (merges, ~merges)
    )
    return ((ramps >= _FEWEST_RAMPS) & (ramps >= _RAMPS_PER_SIDE_ROAD * sides))[road + 1] & (
        road >= 0
    )


def overpasses(ends: Ends, main: Flags, freeway: Flags) -> Flags:
    """The ends that share a node with a carriageway, but belong to a road that crosses it."""
    through = np.flatnonzero(passing(ends, main))
    axis = np.zeros(len(ends.node), bool)
    axis[through[np.unique(ends.node[through], return_index=True)[1]]] = True
    from_axis = axis[ends.first]
    turn = np.zeros(len(ends.node))
    turn[ends.second[from_axis]] = ends.turn[from_axis]
    off_line = 90 - np.abs(np.abs(turn) - 90)
    apart = np.isin(ends.node, ends.node[axis]) & ~axis
    apart &= ~freeway[ends.piece] | (off_line > _MERGE_DEGREES)
    crosses = apart[ends.first] & apart[ends.second] & (turn[ends.first] * turn[ends.second] < 0)
    crosses &= np.abs(ends.turn) <= _BRIDGE_BEND_DEGREES
    return apart & np.isin(ends.node, ends.node[ends.first[crosses]])


def merging(ends: Ends, main: Flags, metres: Floats, bridge: Flags) -> Flags:
    """The short roads, of any name, that leave or join a carriageway as a ramp does."""
    through, chain = passing(ends, main), ends.chains()
    meets = through[ends.first] & ~bridge[ends.second] & (np.abs(ends.turn) <= _MERGE_DEGREES)
    short = np.bincount(chain, metres)[chain] <= _LONGEST_RAMP_METRES
    return np.isin(chain, chain[ends.piece[ends.second[meets]]]) & short & ~main


def crossovers(ends: Ends, main: Flags, metres: Floats, bridge: Flags) -> Flags:
    """The short links that run square from one carriageway to another, across the median."""
    through, chain = passing(ends, main), ends.chains()
    square = through[ends.first] & (np.abs(np.abs(ends.turn) - 90) < 90 - _MERGE_DEGREES)
    # A link that meets a carriageway just where a bridge crosses it is still no part of the bridge.
    runs_on = bridge & (ends.total(bridge[ends.second] & (np.abs(ends.turn) <= _MERGE_DEGREES)) > 0)
    touches = np.zeros(len(ends.node), bool)
    touches[ends.second[square]] = True
    touches &= ~through & ~runs_on
    both_ends = np.bincount(chain[ends.piece], touches) == 2
    return (both_ends & (np.bincount(chain, metres) <= _LONGEST_CROSSOVER_METRES))[chain] & ~main
