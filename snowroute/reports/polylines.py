"""Lines as short text for a page, as encoded polylines. `Snowroute.decodeLine` reads them."""

from collections.abc import Iterable

import numpy as np
import shapely

_STEPS_PER_DEGREE = 1e5  # about a metre
_SHIFTS = np.arange(0, 35, 5)


def encode_lines(lines: Iterable[shapely.LineString]) -> list[str]:
    """One string for each line in longitude and latitude, with no bend finer than a metre."""
    simple = shapely.simplify(np.array(list(lines), dtype=object), 0.5 / _STEPS_PER_DEGREE)
    points, owner = shapely.get_coordinates(simple, return_index=True)
    steps = np.round(points[:, ::-1] * _STEPS_PER_DEGREE).astype(np.int64)
    continues = np.flatnonzero(np.diff(owner) == 0) + 1
    steps[continues] -= steps[continues - 1]

    values = np.where(steps < 0, ~(steps << 1), steps << 1).reshape(-1, 1)
    remaining = values >> _SHIFTS
    letters = (remaining & 31) + 32 * (remaining > 31) + 63
    used = (remaining > 0) | (_SHIFTS == 0)
    text = letters[used].astype(np.uint8).tobytes().decode("ascii")

    sizes = np.bincount(owner.repeat(2), used.sum(axis=1), len(simple)).astype(int)
    return [text[end - size : end] for size, end in zip(sizes, sizes.cumsum(), strict=True)]
