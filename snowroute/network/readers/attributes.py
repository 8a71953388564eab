"""What the source's columns say about each feature: names, directions, lanes and levels."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.files.gis.features import Texts
from snowroute.network.evidence.compass import heading, runs_as_drawn
from snowroute.network.evidence.levels import HIGHEST_LEVEL, levels_in
from snowroute.network.evidence.node_ids import node_columns, node_ids
from snowroute.network.readers.osm import osm_directions
from snowroute.network.readers.source import Source
from snowroute.scenario.roads_schema import Roads

log = logging.getLogger(__name__)

MAX_LANES = 8  # in one direction; more is taken for a code such as 99
NO_NAMES = ("unknown", "none", "unnamed", "inconnu", "aucun")  # what standards write for no name
_LEVEL_PAIRS = (
    ("F_ZLEV", "T_ZLEV"),
    ("F_ZLEVEL", "T_ZLEVEL"),
    ("FROM_LEVEL", "TO_LEVEL"),
    ("FROMLEVEL", "TOLEVEL"),
    ("F_LEVEL", "T_LEVEL"),
    ("F_ELEV", "T_ELEV"),
    ("FROM_ELEV", "TO_ELEV"),
    ("FROMELEV", "TOELEV"),
)
_LEVELS = ("z_level", "zlevel", "level", "layer")


def attributes_of(source: Source, spec: Roads, unit_metres: float) -> pd.DataFrame:
    """What the file's columns say of each road: its id, name, directions, lanes and levels.

    There is a row for each feature, from 0. `metres` and the lanes are NaN where they are unknown.
    """
    features = source.features
    forward, backward = _directions(source, spec)
    lanes_forward, lanes_backward = _lanes(source, spec, forward & backward)
    levels = level_columns(source, spec) or (None, None)
    start_level, end_level = (
        levels_in(features, column, with_words=not source.as_first_read) for column in levels
    )
    start_node, end_node = np.split(_node_numbers(source, spec), 2)
    tiger = features.find("MTFCC")
    ramp = features.holds(tiger, ["S1630"])
    if spec.ramps:
        ramp = features.matching(spec.ramps, "roads.ramps")
    numbers = features.table.index.astype(str)
    return pd.DataFrame(
        {
            "road_id": features.text(spec.id, "roads.id") if spec.id else numbers,
            "road_name": _names(source, spec),
            "metres": _lengths(features, spec) * unit_metres,
            "forward": forward,
            "backward": backward,
            "lanes_forward": lanes_forward,
            "lanes_backward": lanes_backward,
            "start_level": start_level,
            "end_level": end_level,
            "start_node": start_node,
            "end_node": end_node,
            "joins_crossings": False,
            "roundabout": features.holds(features.find("junction"), ["roundabout", "circular"]),
            # Nothing says which way a reversible road runs during the storm.
            "closed": features.holds("oneway" if source.is_osm else None, ["reversible"]),
            "limited_access": features.holds(tiger, ["S1100"])
            | features.holds("highway" if source.is_osm else None, ["motorway"]),
            "ramp": ramp,
            # Where ramps are not known, any road may end on one of limited access.
            "may_enter": ramp | (not spec.ramps and not tiger),
            "section": features.text(spec.section, "roads.section"),
            "rank": 0,  # of a road drawn twice, the copy of the lowest rank is kept
        }
    )


def level_columns(source: Source, spec: Roads) -> tuple[str, str] | None:
    """The columns that give the level of a line's start and of its end, as at an overpass."""
    if spec.level is False or source.is_osm:
        return None
    if spec.level:
        return (spec.level, spec.level) if isinstance(spec.level, str) else spec.level
    features = source.features
    for names in (*_LEVEL_PAIRS, *((name, name) for name in _LEVELS)):
        start, end = map(features.find, names)
        if start and end:
            levels = np.nan_to_num([features.numbers(start), features.numbers(end)])
            whole = np.isin(np.abs(levels), range(HIGHEST_LEVEL + 1)).all()
            # A single "level" may be a level of service, but then few roads would have 0.
            if whole and levels.any() and (start != end or (levels == 0).mean() >= 0.5):
                return start, end
    return None


def stated_node_columns(source: Source, spec: Roads) -> tuple[str, str] | None:
    """The columns that give the ids of the junctions at a line's start and at its end."""
    if spec.nodes is False or source.way_nodes is not None or source.as_first_read:
        return None
    return spec.nodes or node_columns(source.features)


def name_parts(spec: Roads) -> list[str]:
    """The column of names, or those of their parts; none if `roads.name` is not set."""
    return [spec.name] if isinstance(spec.name, str) else list(spec.name or ())


def joined_names(features: Features, parts: Sequence[str]) -> Texts:
    """Each feature's name from the columns of its parts. A part such as "Unknown" is left out."""
    texts = (
        np.where(features.holds(part, NO_NAMES, "roads.name"), "", features.text(part))
        for part in parts
    )
    return np.array([" ".join(filter(None, row)) for row in zip(*texts, strict=True)], object)


def _node_numbers(source: Source, spec: Roads) -> Ints:
    if columns := stated_node_columns(source, spec):
        ids = node_ids(source.features, *columns)
        return np.where(ids == "", -1, pd.factorize(ids)[0])
    return np.full(2 * len(source.features), -1)


def _names(source: Source, spec: Roads) -> Texts:
    features = source.features
    if isinstance(spec.name, list):
        return joined_names(features, spec.name)
    if spec.name or not source.is_osm:
        return features.text(spec.name, "roads.name")
    names = features.text("name")
    return np.where(names == "", features.text("ref"), names)


def _lengths(features: Features, spec: Roads) -> Floats:
    lengths = features.numbers(spec.length, "roads.length")
    if spec.length:
        if not (lengths > 0).any():
            raise InputError(
                f"{features.source}: `roads.length` must name a column of lengths. "
                f"{features.describe([spec.length])}"
            )
        features.warn_of(
            ~(lengths > 0), f"Roads with no length in '{spec.length}' keep the drawn one"
        )
    return np.where(lengths > 0, lengths, np.nan)


def _directions(source: Source, spec: Roads) -> tuple[Flags, Flags]:
    features, oneway = source.features, spec.oneway
    if oneway is None and source.is_osm:
        return osm_directions(features)
    if oneway is None:
        return np.ones(len(features), bool), np.ones(len(features), bool)
    forward_only = features.holds(oneway.column, oneway.forward, "roads.oneway.column")
    backward_only = features.holds(oneway.column, oneway.backward)
    if (forward_only & backward_only).any():
        raise InputError(
            "`roads.oneway` has a value under both `forward` and `backward`. Drop one."
        )
    if pointless := [value for value in oneway.compass if not heading(str(value))]:
        raise InputError(
            f"`roads.oneway.compass` has '{pointless[0]}', which is no compass point such as N, "
            "SW or Eastbound. List it under `forward`, `backward` or `two_way`."
        )
    by_compass = runs_as_drawn(features, oneway.column, oneway.compass)
    forward_only = np.where(by_compass, by_compass > 0, forward_only)
    backward_only = np.where(by_compass, by_compass < 0, backward_only)
    if not (forward_only | backward_only).any():
        log.warning("`roads.oneway` makes no road one-way. %s", features.describe([oneway.column]))
    return ~backward_only, ~forward_only


def _lanes(source: Source, spec: Roads, two_way: Flags) -> tuple[Floats, Floats]:
    """An odd lane, such as a turning lane in the middle, goes with the drawn direction."""
    features = source.features
    from_tags = source.is_osm and not spec.lanes
    total = features.numbers("lanes" if from_tags else spec.lanes, "roads.lanes")
    total = np.where((total >= 1) & (total % 1 == 0), total, np.nan)
    halved = two_way & (from_tags or not spec.lanes_per_direction)
    forward = np.where(halved, np.ceil(total / 2), total)
    backward = np.where(halved, np.maximum(total // 2, 1), total)
    if from_tags:
        ahead, back = features.numbers("lanes:forward"), features.numbers("lanes:backward")
        forward = np.select([ahead >= 1, halved & (total > back)], [ahead, total - back], forward)
        backward = np.select([back >= 1, halved & (total > ahead)], [back, total - ahead], backward)
    sensible = ~((forward > MAX_LANES) | (backward > MAX_LANES))
    return np.where(sensible, forward, np.nan), np.where(sensible, backward, np.nan)
