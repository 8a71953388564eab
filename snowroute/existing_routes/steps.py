"""Today's routes from a table of steps in driving order, typos and all."""

import logging
from difflib import SequenceMatcher

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.existing_routes.exports import rows_of_table
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute
from snowroute.existing_routes.ways import RoadWay, likeliest, ways_by_road
from snowroute.files.gis import Features, read_layer
from snowroute.files.gis.features import as_code
from snowroute.files.tables import column_key, is_table, read_table
from snowroute.network.model import Network
from snowroute.scenario.schema import Steps

log = logging.getLogger(__name__)

_KEY = "today.steps"
_ALIKE = 0.8  # how like a word its misspelling is
_NEAR_DEGREES = 3e-4  # about 30 m: steps are often drawn beside the road, to show each pass
_FAR_DEGREES = 1e-3  # a road that is further from a step's line is not the one that is meant
_SAMPLES = (0.2, 0.4, 0.6, 0.8)  # of a line's length


def routes_from_steps(spec: Steps, network: Network, claims: Claims) -> list[GivenRoute]:
    ways = ways_by_road(network)
    steps = _placed_by_line(_read(spec), network, spec)
    known = steps["road"].isin(ways) & (steps["name"] != "")
    problem = "are skipped, since they have no route or name no road's `roads.id`"
    _warn(spec, steps.index[~known], problem)
    steps = steps[known]
    by_route = steps.groupby(steps["name"].map(as_code), sort=False)
    services = {rows["name"].iloc[0]: _services(rows, ways) for _, rows in by_route}
    stops: dict[str, dict[int, GivenPass]] = {name: {} for name in services}
    for guesses in (False, True):  # a guess gets only the passes that no sure step makes
        for name, own in services.items():
            for place, (arc, guessed) in enumerate(own):
                if guessed == guesses and (row := claims.take(arc)) is not None:
                    stops[name][place] = GivenPass(row, arc)
    return [GivenRoute(name, tuple(own[at] for at in sorted(own))) for name, own in stops.items()]


def _services(steps: pd.DataFrame, ways: dict[str, list[RoadWay]]) -> list[tuple[int, bool]]:
    """The arcs that one route serves, in order, each with whether its road is a guess."""
    order = steps["order"].ffill().fillna(-np.inf)  # an unnumbered step follows the row above
    steps = steps.iloc[np.argsort(order.to_numpy(), kind="stable")]
    driven = likeliest([ways[road] for road in steps["road"]])
    return [
        (arc, step.guessed)
        for step, arcs in zip(steps.itertuples(), driven, strict=True)
        if step.serves
        for arc in arcs
    ]


def kept_rows(rows: Features, spec: Steps) -> Features:
    """The rows that the steps' `keep` picks."""
    kept = rows.matching(spec.keep or {}, f"{_KEY}.keep")
    if spec.keep and not kept.any():
        raise InputError(f"{rows.source}: `{_KEY}.keep` keeps no row. {rows.describe(spec.keep)}")
    return rows.subset(kept)


def _read(spec: Steps) -> pd.DataFrame:
    """The steps that count, indexed by their row or feature numbers."""
    if is_table(spec.file):
        named = [spec.route, spec.road, spec.order, spec.action, *(spec.keep or ())]
        keys = [column_key(name) for name in named if name]
        table = read_table(spec.file, optional=keys, sheet=spec.layer)
        table.warn_of_unused(keys)
        rows = rows_of_table(table)
    else:
        rows = read_layer(spec.file, "line", _KEY, layer=spec.layer)
    rows = kept_rows(rows, spec)
    columns = {
        "name": rows.text(spec.route, f"{_KEY}.route"),
        "road": rows.codes(spec.road, f"{_KEY}.road"),
        "order": rows.numbers(spec.order, f"{_KEY}.order"),
        "serves": ~_only_drives(rows, spec),
        "line": rows.shapes,
    }
    return pd.DataFrame(columns, rows.table.index)


def _placed_by_line(steps: pd.DataFrame, network: Network, spec: Steps) -> pd.DataFrame:
    """Where a step's id is mistyped or out of date, a step for each road along its line instead."""
    lines, ids = steps["line"].to_numpy(), network.roads["road_id"].map(as_code).to_numpy()
    tree = shapely.STRtree(network.roads.geometry.to_numpy())
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    step, piece = tree.query(middles, "dwithin", _FAR_DEGREES)
    fitting = step[steps["road"].to_numpy()[step] == ids[piece]]
    astray = np.setdiff1d(step, fitting)
    spots = shapely.line_interpolate_point(lines[astray, None], _SAMPLES, normalized=True).ravel()
    spot, piece = tree.query_nearest(spots, _NEAR_DEGREES, all_matches=False)
    along = pd.Series(ids[piece]).groupby(astray[spot // len(_SAMPLES)]).unique().to_dict()
    _warn(spec, steps.index[list(along)], "are placed by their lines, since their ids do not fit")
    roads = [along.get(number, road) for number, road in enumerate(steps["road"])]
    guessed = np.isin(np.arange(len(steps)), list(along))
    return steps.assign(road=pd.Series(roads, steps.index, object), guessed=guessed).explode("road")


def _warn(spec: Steps, numbers: pd.Index, problem: str) -> None:
    if len(numbers):
        name, count = spec.file.name, len(numbers)
        log.warning("%s: %d steps %s: numbers %s", name, count, problem, listed(numbers))


def _only_drives(rows: Features, spec: Steps) -> Flags:
    actions = rows.codes(spec.action, f"{_KEY}.action")
    words = [as_code(word) for word in spec.deadhead]
    alike = [
        action
        for action in sorted(set(actions))
        if any(SequenceMatcher(None, action, word).ratio() >= _ALIKE for word in words)
    ]
    if misspelt := [action for action in alike if action not in words]:
        log.warning("These actions are read as deadhead: %s.", ", ".join(misspelt))
    if spec.action and not alike:
        log.warning(
            "Every step serves, since none has an action in `%s.deadhead`. %s",
            _KEY,
            rows.describe([spec.action]),
        )
    return np.isin(actions, alike)
