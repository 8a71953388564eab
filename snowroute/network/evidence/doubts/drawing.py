"""Doubts about junctions and names."""

from collections.abc import Iterator

import numpy as np

from snowroute.common.phrases import counted, listed
from snowroute.network.doubt import Answer, Doubt
from snowroute.network.evidence.doubts.reading import Reading
from snowroute.network.evidence.levels import BRIDGES_A_JUNCTION
from snowroute.network.evidence.names import name_columns
from snowroute.network.readers.attributes import level_columns, stated_node_columns
from snowroute.network.topology.crossings import crossings_of


def names(read_as: Reading) -> Iterator[Doubt]:
    """The roads have no names, though the file seems to give some."""
    parts = [] if read_as.spec.name else name_columns(read_as.survey)
    if parts and not read_as.used & {*parts}:
        yield Doubt(
            "names",
            f"The roads have no names, though {listed(map(repr, parts))} may hold them. Set "
            "`roads.name`, or list the column in `roads.ignore`.",
            (
                Answer("Use these names", {"roads.name": parts if parts[1:] else parts[0]}),
                read_as.ignoring("They are not names", parts),
            ),
        )


def crossings(read_as: Reading) -> Iterator[Doubt]:
    """So many lines cross with no junction that some junctions must be missing."""
    source, spec = read_as.source, read_as.spec
    told = level_columns(source, spec) or stated_node_columns(source, spec)
    if spec.join_crossings is not None or told:
        return
    found = crossings_of(read_as.pieces.mesh, read_as.pieces.plane)
    if len(found) > BRIDGES_A_JUNCTION * len(read_as.pieces.nodes):
        names = [name for name, kind in read_as.classes.items() if not kind.limited_access]
        yield Doubt(
            "crossings",
            f"Roads cross with no junction in {counted(len(found), 'place')}, each taken for a "
            "bridge; `snowroute inspect` maps them. List the classes that do meet there in "
            "`roads.join_crossings`, or set it to [].",
            (
                Answer("They are junctions", {"roads.join_crossings": names}),
                Answer("They are bridges", {"roads.join_crossings": []}),
            ),
            tuple(np.unique(found[["feature", "other_feature"]]).tolist()),
        )
