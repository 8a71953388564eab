"""Giving each finished block a garage: a transportation problem."""

import numpy as np

from snowroute.common.arrays import Floats, Ints
from snowroute.fleet.linking.simplex import least_cost_flow

_DEAREST = 1e11  # so that sums of costs fit the solver's whole numbers


def cheapest_garages(costs: Floats, capacity: Floats) -> Ints | None:
    """Each block's garage, given the cost of each garage (row) for each block (column).

    None if the garages cannot hold them all.
    """
    garages, blocks = costs.shape
    nearest = costs.argmin(axis=0)
    if (np.bincount(nearest, minlength=garages) <= capacity).all():
        return nearest
    garage, block = np.divmod(np.arange(costs.size), blocks)
    extra = np.minimum(costs - costs.min(axis=0), _DEAREST).round().ravel()
    flow = least_cost_flow(
        np.concatenate([block, blocks + np.arange(garages)]),
        np.concatenate([blocks + garage, np.full(garages, blocks + garages)]),
        np.concatenate([np.ones(costs.size), capacity]),
        np.array([1] * blocks + [0] * garages + [-blocks]),
        [np.concatenate([extra, np.zeros(garages)])],
    )
    return None if flow is None else flow.amounts[: costs.size].reshape(costs.shape).argmax(axis=0)
