"""Giving each feature its class."""

import logging
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from snowroute.common.arrays import Ints
from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.network.readers.source import Source
from snowroute.scenario.loading import UNMATCHED
from snowroute.scenario.schema import RoadClass, Scenario

log = logging.getLogger(__name__)


def classify(
    features: Features, classes: Mapping[str, RoadClass], used_elsewhere: Collection[str] = ()
) -> Ints:
    """Each feature's class, by its place in `classes`.

    Warns of each class that gets no road, unless it is one of `used_elsewhere`.
    """
    found, names = np.full(len(features), -1), np.array(list(classes), object)
    idle = []
    rest = next((name for name, kind in classes.items() if not kind.match), None)
    # A class with no `match` takes the rest, wherever it stands.
    for index, (name, kind) in sorted(enumerate(classes.items()), key=lambda c: not c[1][1].match):
        matching = features.matching(kind.match or {}, f"classes.{name}.match")
        taken = matching & (found < 0)
        found[taken] = index
        if name == rest and kind.service == "none":
            # Every scenario has such a fallback, stated or added. Empty, it shows that all is well.
            if name.rstrip("_") == UNMATCHED:
                features.warn_of(taken, "Roads that match no class are driven but never served")
        elif not (taken.any() or name in used_elsewhere):
            takers = names[np.unique(found[matching])].tolist()
            why = _why_empty(features, name, kind, takers, rest)
            idle.append(f"No road is in the class '{name}'. {why}")
    if (found < 0).any():
        raise InputError('Some roads match no class. Add [classes.other] with service = "none".')
    if not np.array([kind.service != "none" for kind in classes.values()])[found].any():
        fix = " ".join(idle) or 'Every class has service = "none".'
        raise InputError(f"{features.source}: there is nothing to serve. {fix}")
    for message in idle:
        log.warning("%s", message)
    return found


def _why_empty(
    features: Features, name: str, kind: RoadClass, takers: list[str], rest: str | None
) -> str:
    """The cause and the fix. `takers` are the classes that got the roads that it matches."""
    if not kind.match:
        cause = "other classes match every road" if name == rest else f"'{rest}' takes the rest"
        return f"It has no `match`, and {cause}. Give it a `match`, or remove it."
    if not takers:
        return f"{features.describe(kind.match)} Correct its `match`, or remove the class."
    earlier = ", ".join(f"'{taker}'" for taker in takers)
    return (
        f"The first class that matches wins, and its roads went to {earlier}. "
        f"Put it higher in the scenario, or narrow the `match` of {earlier}."
    )


def with_classes(table: pd.DataFrame, source: Source, scenario: Scenario) -> pd.DataFrame:
    """The features' attributes, with what their classes add."""
    given = [change.to_class for change in scenario.road_changes.values() if change.to_class]
    index = classify(source.features, scenario.classes, given)
    kinds = scenario.classes.values()
    required = np.array([kind.service != "none" for kind in kinds])[index]
    limited = np.array([kind.limited_access for kind in kinds], float)[index]
    by_lane = required & np.array([kind.lanes != "single" for kind in kinds])[index]
    counted = table["lanes_forward"].notna() | table["lanes_backward"].notna()
    key = "lanes" if source.is_osm and not scenario.roads.lanes else "roads.lanes"
    source.features.warn_of(
        by_lane & ~counted.to_numpy(),
        f"Roads with no usable count in `{key}` get a lane a direction",
    )
    return table.assign(
        **{"class": np.array(list(scenario.classes), object)[index]},
        required=required,
        joins_crossings=np.isin(list(scenario.classes), scenario.roads.join_crossings or [])[index],
        limited_access=np.where(np.isnan(limited), table["limited_access"], limited == 1),
        # Of a road drawn twice, keep the copy that is served, of the first class, and named.
        rank=(~required * len(kinds) + index) * 2 + (table["road_name"] == ""),
    )
