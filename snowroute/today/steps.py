"""Today's routes from a table of steps in driving order, typos and all."""

import logging
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.errors import InputError
from snowroute.gis import Features, read_layer
from snowroute.gis.features import as_code
from snowroute.network.model import Flags, Network
from snowroute.scenario.schema import Steps
from snowroute.tables import read_table
from snowroute.today.routes import Claims, GivenRoute, Stop

logger = logging.getLogger(__name__)

_KEY = "today.steps"
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"}
_ALIKE = 0.8  # how like a word its misspelling is


class _Way(NamedTuple):
    """One of the two ways to drive all of a road."""

    arcs: list[int]  # those that are legal and open
    start: complex  # longitude and latitude
    end: complex


def routes_from_steps(spec: Steps, network: Network, claims: Claims) -> list[GivenRoute]:
    ways = _ways_by_road(network)
    steps = _read(spec)
    known = steps["road"].isin(ways) & (steps["name"] != "")
    if not known.all():
        lost = steps.index[~known].sort_values()
        logger.warning(
            "%s: %d steps are skipped, since they have no route or name no road's `roads.id`: "
            "numbers %s%s",
            spec.file.name,
            len(lost),
            ", ".join(map(str, lost[:5])),
            ", ..." * (len(lost) > 5),
        )
    steps, routes = steps[known], []
    for _, rows in steps.groupby(steps["name"].map(as_code), sort=False):
        order = rows["order"].ffill().fillna(-np.inf)  # an unnumbered step follows the row above
        own = rows.loc[order.sort_values(kind="stable").index]
        driven = _likeliest([ways[road] for road in own["road"]])
        arcs = [a for way, serves in zip(driven, own["serves"], strict=True) if serves for a in way]
        stops = [Stop(row, arc) for arc in arcs if (row := claims.take(arc)) is not None]
        routes.append(GivenRoute(own["name"].iloc[0], tuple(stops)))
    return routes


def _read(spec: Steps) -> pd.DataFrame:
    """The steps that count, indexed by their row or feature numbers."""
    if spec.file.suffix.lower() in _TABLE_SUFFIXES:
        table = read_table(spec.file)
        cells = [[row.get(key) for key in table.headings] for row in table.rows]
        lines = [row.line for row in table.rows]
        frame = pd.DataFrame(cells, lines, list(table.headings.values()))
        rows = Features(table.name, frame, np.full(len(frame), None), crs="")
    else:
        rows = read_layer(spec.file, "line", _KEY, layer=spec.layer)
    kept = rows.matching(spec.keep or {}, f"{_KEY}.keep")
    if spec.keep and not kept.any():
        raise InputError(f"{rows.source}: `{_KEY}.keep` keeps no row. {rows.describe(spec.keep)}")
    rows = rows.subset(kept)
    columns = {
        "name": rows.text(spec.route, f"{_KEY}.route"),
        "road": rows.codes(spec.road, f"{_KEY}.road"),
        "order": rows.numbers(spec.order, f"{_KEY}.order"),
        "serves": ~_only_drives(rows, spec),
    }
    return pd.DataFrame(columns, rows.table.index)


def _only_drives(rows: Features, spec: Steps) -> Flags:
    actions = rows.codes(spec.action, f"{_KEY}.action")
    words = [as_code(word) for word in spec.deadhead]
    alike = [
        action
        for action in sorted(set(actions))
        if any(SequenceMatcher(None, action, word).ratio() >= _ALIKE for word in words)
    ]
    if misspelt := [action for action in alike if action not in words]:
        logger.warning("These actions are read as deadhead: %s.", ", ".join(misspelt))
    if spec.action and not alike:
        logger.warning(
            "Every step serves, since none has an action in `%s.deadhead`. %s",
            _KEY,
            rows.describe([spec.action]),
        )
    return np.isin(actions, alike)


def _ways_by_road(network: Network) -> dict[str, list[_Way]]:
    """For each road id, its legal ways: the one in which it is drawn, the other, or both."""
    roads, arcs = network.roads, network.arcs
    ends = (network.nodes @ [1, 1j])[roads[["u", "v"]].to_numpy()]
    arc_of = np.full((2, len(roads)), -1)
    arc_of[arcs.forward.astype(int), arcs.piece] = np.arange(len(arcs.piece))
    ways = {}
    for road, pieces in roads.groupby(roads["road_id"].map(as_code)).indices.items():
        start, end = ends[pieces[0], 0], ends[pieces[-1], 1]
        backward, forward = ([arc for arc in row if arc >= 0] for row in arc_of[:, pieces].tolist())
        both = [_Way(forward, start, end), _Way(backward[::-1], end, start)]
        ways[road] = [way for way in both if way.arcs] or both
    ways.pop("", None)
    return ways


def _likeliest(choices: list[list[_Way]]) -> list[list[int]]:
    """The arcs of one way for each step, such that the gaps between steps add up to least."""
    gaps, parents = [0.0] * len(choices[0]), []
    for before, after in pairwise(choices):
        best = [
            min((gaps[n] + abs(way.start - last.end), n) for n, last in enumerate(before))
            for way in after
        ]
        gaps = [gap for gap, _ in best]
        parents.append([parent for _, parent in best])
    picks = [gaps.index(min(gaps))]
    for parent in reversed(parents):
        picks.append(parent[picks[-1]])
    return [ways[pick].arcs for ways, pick in zip(choices, reversed(picks), strict=True)]
