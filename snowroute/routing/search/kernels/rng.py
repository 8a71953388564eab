"""Random numbers (xorshift64*) kept in the state, so that threads cannot disturb a seed."""

import numpy as np

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import Control


@inline
def uniform(control: Control) -> float:
    """A random number from 0 up to, but not including, 1."""
    seed = np.uint64(control.seed)
    seed ^= seed >> np.uint64(12)
    seed ^= seed << np.uint64(25)
    seed ^= seed >> np.uint64(27)
    control.seed = seed
    return np.int64((seed * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inline
def below(control: Control, count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(uniform(control) * count)
