"""The passes that a scenario requires: one for each direction, lane and window."""

import numpy as np
import pandas as pd

from snowroute.errors import InputError
from snowroute.network.model import Network
from snowroute.scenario import Rules

MAX_PASSES = 200_000


def required_passes(network: Network, rules: Rules) -> pd.DataFrame:
    """One row for each pass, indexed from 0.

    `arc` is its arc, or -1 on a closed road; `other_arc` is the one that would do as well, or -1.
    `trucks_abreast` is the trucks that make it side by side. Passes with the same `section`
    number, or the same `pair` number, ride on one route; -1 is none.
    """
    directions = _directions(network)
    _refuse_too_many(directions, rules)
    frames = [
        _of_class(directions[directions["class"] == name], name, rules)
        for name, road_class in rules.classes.items()
        if road_class.service != "none"
    ]
    passes = pd.concat(frames or [_of_class(directions[:0], next(iter(rules.classes)), rules)])
    passes = passes.sort_values(["piece", "forward", "lane", "window"]).reset_index(drop=True)
    together = rules.both_directions_together
    keys = ["section", "window"] if together else ["section", "first_direction", "window"]
    section = passes.groupby(keys).ngroup().where(passes["section"] != "", -1)
    pair = passes.groupby(["piece", "window"]).ngroup() if together else -1
    return passes.assign(section=section, pair=pair).drop(columns=["first_direction", "lanes"])


def _refuse_too_many(directions: pd.DataFrame, rules: Rules) -> None:
    """Counted before they are listed, since lanes and windows multiply them."""
    count = 0
    for name, own in directions.groupby("class"):
        road_class = rules.classes[name]
        passes = own["lanes"] if road_class.lanes == "each" else own["lanes"].clip(upper=1)
        if road_class.service == "either-direction":
            passes = passes.groupby(own["piece"]).max()
        count += (
            int(passes.sum()) * max(len(road_class.windows), 1) * (road_class.service != "none")
        )
    if count > MAX_PASSES:
        raise InputError(
            f"The scenario asks for {count:,} passes, over the limit of {MAX_PASSES:,}. "
            "Plan one district at a time, chosen with `roads.keep`."
        )


def _directions(network: Network) -> pd.DataFrame:
    """One row for each legal direction of each piece."""
    roads, arcs = network.roads, network.arcs
    arc = np.full((len(roads), 2), -1)
    arc[arcs.piece, arcs.forward.astype(int)] = np.arange(len(arcs.piece))
    piece, forward = np.nonzero(roads[["backward", "forward"]].to_numpy())
    columns = roads[["class", "metres", "sector", "section"]].iloc[piece].reset_index(drop=True)
    lanes = roads[["lanes_backward", "lanes_forward"]].to_numpy()
    return pd.DataFrame(columns).assign(
        piece=piece,
        forward=forward.astype(bool),
        arc=arc[piece, forward],
        other_arc=arc[piece, 1 - forward],
        lanes=lanes[piece, forward],
        first_direction=roads["along_section"].to_numpy()[piece] == forward,
    )


def _of_class(passes: pd.DataFrame, name: str, rules: Rules) -> pd.DataFrame:
    road_class = rules.classes[name]
    if road_class.service == "either-direction":
        widest = passes.groupby("piece")["lanes"].transform("max")
        passes = passes.assign(lanes=widest, first_direction=True)
        passes = passes.drop_duplicates("piece", keep="last")
    else:
        passes = passes.assign(other_arc=-1)
    if road_class.lanes == "each":
        passes = passes.loc[passes.index.repeat(passes["lanes"])]
    passes = passes.assign(
        lane=passes.groupby(level=0).cumcount(),
        trucks_abreast=passes["lanes"] if road_class.lanes == "echelon" else 1,
        load=passes["metres"] * road_class.salt_per_metre,
        due=road_class.deadline,
        priority=road_class.priority,
    )
    windows = dict(enumerate(road_class.windows)) or {-1: (0.0, np.inf)}
    return pd.concat(
        passes.assign(window=window, earliest=float(opens), latest=float(closes))
        for window, (opens, closes) in windows.items()
    )
