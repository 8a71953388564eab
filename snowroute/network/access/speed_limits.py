"""Each road's speed limit, from its tags or from a column."""

import logging

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.network.access.measures import metres_a_second
from snowroute.network.readers.source import Source
from snowroute.scenario.schema import Scenario
from snowroute.scenario.units import UNITS

log = logging.getLogger(__name__)

SPEED_TAGS = ("maxspeed", "maxspeed:hgv", "maxspeed:forward", "maxspeed:backward")
_SLOWEST = 4 / 3.6  # metres a second; less is a code for "not known"


def speed_limits(source: Source, scenario: Scenario) -> Floats:
    """For each feature, metres a second. Infinite where there is none, or none is asked for."""
    spec, features = scenario.roads, source.features
    limits = np.full(len(features), np.inf)
    if not spec.speed_limit:
        return limits
    if source.is_osm and spec.speed_limit in (True, "maxspeed"):
        columns, units = list(features.table.columns.intersection(SPEED_TAGS)), "metric"
    elif spec.speed_limit is True:
        raise InputError(
            f"{features.source} has no OpenStreetMap tags, so `roads.speed_limit` must name the "
            "column of speed limits. `snowroute inspect` lists the columns."
        )
    else:
        columns, units = [features.column(spec.speed_limit, "roads.speed_limit")], scenario.units
    unit = UNITS[spec.speed_limit_units or units].metres_per_second
    unread: list[str] = []
    for column in columns:
        texts = features.text(column)
        speeds = {text: metres_a_second(text, unit) for text in dict.fromkeys(texts)}
        unread += [text for text, speed in speeds.items() if not speed >= _SLOWEST]
        limits = np.fmin(limits, [speeds[t] if speeds[t] >= _SLOWEST else np.inf for t in texts])
    if unread:
        log.warning("Speed limits that were not understood cap nothing: %s.", listed(unread, 10))
    if np.isinf(limits).all():
        log.warning("`roads.speed_limit` gives no road a limit. %s", features.describe(columns))
    return limits
