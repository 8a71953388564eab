"""The fewest terminals that meet every one of several groups, for bounds and core sets."""

from collections.abc import Collection

import pulp

from snowroute.common import milp

_MAX_NODES = 20_000


def smallest_cover(groups: Collection[frozenset[str]]) -> tuple[set[str], bool]:
    """A smallest set with a member of each group, and whether it is proven the smallest."""
    members = sorted({member for group in groups for member in group})
    if not members:
        return set(), True
    model = pulp.LpProblem("cover")
    chosen = {name: model.add_variable(f"x{k}", cat="Binary") for k, name in enumerate(members)}
    model += pulp.lpSum(chosen.values())
    for group in sorted(map(sorted, groups)):
        model += pulp.lpSum(chosen[member] for member in group) >= 1
    outcome = milp.solve(model, nodes=_MAX_NODES, start=dict.fromkeys(chosen.values(), 1))
    cover = {name for name in members if not outcome.has_solution or chosen[name].varValue}
    return cover, outcome is milp.Outcome.OPTIMAL
