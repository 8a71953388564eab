"""What a scenario leaves open about its road file. Each doubt stays until a key settles it.

`open_doubts` puts a `Reading` to each question in `one_ways`, `service` and `drawing`.
"""

from snowroute.network.doubt import Doubt
from snowroute.network.evidence.doubts import drawing, one_ways, service
from snowroute.network.evidence.doubts.reading import Reading, used_columns
from snowroute.network.evidence.doubts.service import ONLY_CLASS, UNKNOWN_CLASS
from snowroute.network.readers.source import Source
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario

__all__ = ["ONLY_CLASS", "UNKNOWN_CLASS", "open_doubts", "used_columns"]

_QUESTIONS = (
    one_ways.one_ways,
    service.served_in_error,
    service.guessed_codes,
    service.unknown_classes,
    service.no_classes,
    service.statuses,
    service.remarks,
    service.winter_service,
    service.owners,
    drawing.crossings,
    drawing.names,
)


def open_doubts(source: Source, pieces: Pieces, scenario: Scenario) -> tuple[Doubt, ...]:
    """The doubts about a scenario's roads, the gravest first."""
    if source.is_osm or source.as_first_read:
        return ()
    reading = Reading(source, pieces, scenario)
    return tuple(doubt for question in _QUESTIONS for doubt in question(reading))
