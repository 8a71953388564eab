"""The passes that a scenario requires: one for each direction, lane and window."""

import numpy as np
import pandas as pd

from snowroute.errors import InputError
from snowroute.network.model import Network
from snowroute.scenario import Rules
from snowroute.tasks.rules import OPERATING_RULES
from snowroute.tasks.rules.rule import of_class

MAX_PASSES = 200_000


def required_passes(network: Network, rules: Rules) -> pd.DataFrame:
    """One row for each pass, indexed from 0.

    `piece` is its road, `forward` its direction, `class` its road class and `metres` its length.
    `barred` names the truck types that are too large for its road.
    `arc` is its arc, or -1 on a closed road; `other_arc` is the one that would do as well, or -1.
    Each operating rule adds columns of its own.
    """
    passes = _served_directions(network, rules)
    _refuse_too_many(passes, rules)
    for rule in OPERATING_RULES:
        passes = rule.on_passes(passes, rules)
    passes = passes.sort_values(["piece", "forward", "lane", "window"]).reset_index(drop=True)
    return passes.drop(columns=["first_direction", "lanes"])


def _refuse_too_many(directions: pd.DataFrame, rules: Rules) -> None:
    """Counted before they are listed, since lanes and windows multiply them."""
    lanes = directions["lanes"].where(of_class(directions, rules, "lanes") == "each", 1)
    windows = of_class(directions, rules, "windows").map(len).clip(lower=1)
    count = int((lanes * windows).sum())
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
    kinds = network.road_kinds
    return pd.DataFrame(columns).assign(
        piece=piece,
        barred=[kinds[each][2] for each in piece.tolist()],
        forward=forward.astype(bool),
        arc=arc[piece, forward],
        other_arc=arc[piece, 1 - forward],
        lanes=lanes[piece, forward],
        first_direction=roads["along_section"].to_numpy()[piece] == forward,
    )


def _served_directions(network: Network, rules: Rules) -> pd.DataFrame:
    """The directions that need service. Where either will do, one stands for both."""
    directions = _directions(network)
    service = of_class(directions, rules, "service")
    either = service == "either-direction"
    widest = directions.groupby("piece")["lanes"].transform("max")
    directions = directions.assign(
        lanes=widest.where(either, directions["lanes"]),
        first_direction=directions["first_direction"] | either,
        other_arc=directions["other_arc"].where(either, -1),
    )
    spare = either & directions.duplicated("piece", keep="last")
    if "ours" in network.roads:
        spare |= ~network.roads["ours"].to_numpy()[directions["piece"]]
    return directions[(service != "none") & ~spare].reset_index(drop=True)
