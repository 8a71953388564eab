"""The levels at which lines lie: 0 on the ground, 1 on a bridge and -1 in a tunnel."""

from collections.abc import Iterator

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.files.gis import Features
from snowroute.network.evidence.survey import Survey, is_word

HIGHEST_LEVEL = 9
BRIDGES_A_JUNCTION = 0.03  # more crossings than this are unlikely all to be bridges


def levels_in(features: Features, column: str | None, *, with_words: bool = True) -> Floats:
    """Each line's level, from a number or a word such as "Bridge"; 0 where it has neither."""
    levels = np.nan_to_num(features.numbers(column, "roads.level"))
    for level, kind in ((1, "above_ground"), (-1, "below_ground")) if with_words else ():
        said = [value for value in set(features.text(column)) if is_word(kind, value)]
        levels[features.holds(column, said)] = level
    return levels


def likely_level_columns(survey: Survey) -> Iterator[tuple[str, str]]:
    """Columns for a line's start and end whose headings and values suit levels, the best first."""
    pairs = zip(survey.called("start_level"), survey.called("end_level"), strict=False)
    for start, end in (*pairs, *((column, column) for column in survey.called("level"))):
        levels = np.array([levels_in(survey.features, column) for column in (start, end)])
        whole = np.isin(np.abs(levels), range(HIGHEST_LEVEL + 1)).all()
        # A single column may number kinds of structure, but then few roads would have 0.
        if whole and np.ptp(levels) and (start != end or (levels == 0).mean() >= 0.5):
            yield start, end
