"""Giving each feature its class."""

import logging
from collections.abc import Mapping

import numpy as np

from snowroute.errors import InputError
from snowroute.gis import Features
from snowroute.network.model import Ints
from snowroute.scenario.loading import UNMATCHED
from snowroute.scenario.schema import RoadClass

log = logging.getLogger(__name__)


def classify(features: Features, classes: Mapping[str, RoadClass]) -> Ints:
    """Each feature's class, by its place in `classes`."""
    found = np.full(len(features), -1)
    idle = []
    # A class with no `match` takes the rest, wherever it stands.
    for index, (name, kind) in sorted(enumerate(classes.items()), key=lambda c: not c[1][1].match):
        matching = features.matching(kind.match or {}, f"classes.{name}.match")
        taken = matching & (found < 0)
        found[taken] = index
        if name == UNMATCHED and not kind.match:
            features.warn_of(taken, "Roads that match no class are driven but never served")
        elif kind.service != "none" and not taken.any():
            why = features.describe(kind.match or ())
            why = "Other classes took them first." if matching.any() else why
            idle.append(f"No road is in the class '{name}'. {why}")
    if (found < 0).any():
        raise InputError('Some roads match no class. Add [classes.other] with service = "none".')
    if not np.array([kind.service != "none" for kind in classes.values()])[found].any():
        fix = " ".join(idle) or 'Every class has service = "none".'
        raise InputError(f"{features.source}: there is nothing to serve. {fix}")
    for message in idle:
        log.warning("%s", message)
    return found
