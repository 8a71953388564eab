"""Streets: a preference for one truck on both sides of a road, and along a whole street."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from snowroute.routing.model.problem import Problem
from snowroute.tasks.rules.rule import OperatingRule

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet

SIDES_A_METRE = 0.5  # seconds, for a road whose two sides are on different routes
STREET = 120.0  # seconds, for each junction at which a street changes routes


class WholeStreets(OperatingRule):
    """Adds split penalties between a road's two sides, and between a street's blocks."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        if not tasks.preferences:
            return problem
        passes, network = tasks.task_passes, tasks.deadhead_graph.network
        sides = _pairs(passes, ["piece", "window"], "arc")
        names = network.roads["road_name"].to_numpy()[passes["piece"]]
        ends = pd.concat(
            passes.assign(name=names, node=nodes[passes["arc"]])[names != ""]
            for nodes in (network.arcs.tail, network.arcs.head)
        )
        blocks = _pairs(ends, ["name", "node", "window"], "piece")
        pairs = pd.concat([sides, blocks])
        seconds = np.append(SIDES_A_METRE * sides["metres"], np.full(len(blocks), STREET))
        price = tasks.preferences * float(problem.vehicle_types.per_second.mean())
        penalties = sparse.csr_array(
            (price * seconds * pairs["share"].to_numpy(), (pairs["task"], pairs["task_other"])),
            shape=(problem.size, problem.size),
        )
        if problem.split_penalties is not None:
            penalties += problem.split_penalties
        return replace(problem, split_penalties=penalties)


def _pairs(passes: pd.DataFrame, same: list[str], different: str) -> pd.DataFrame:
    """Passes of two tasks that agree in `same` but not in `different`, each pair both ways round.

    `share` parts one penalty among the pairs that several lanes or directions make.
    """
    passes = passes[[*same, different, "task", "metres"]]
    passes = passes.assign(alike=passes.groupby([*same, different])["task"].transform("size"))
    pairs = passes.merge(passes, on=same, suffixes=("", "_other"))
    apart = (pairs[different] != pairs[f"{different}_other"]) & (
        pairs["task"] != pairs["task_other"]
    )
    return pairs.assign(share=1 / (pairs["alike"] * pairs["alike_other"]))[apart]
