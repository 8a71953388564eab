"""Finding the columns that name the junctions at a line's two ends."""

from itertools import permutations

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Floats
from snowroute.files.gis import Features
from snowroute.files.gis.features import Texts
from snowroute.network.evidence.survey import Survey, is_called
from snowroute.network.geometry import metres_between, numbered
from snowroute.network.standards.profiles import column_called, standards

_NO_ID = ("0", "-1")
_ONE_PLACE_METRES = 50
_AGREEING_SHARE = 0.9
_SAMPLE, _FEWEST_MEETINGS = 500, 8  # of the places where a line ends and another starts
_MEETING_SHARE = 0.7  # of those have one id; the rest may be bridges


def node_columns(features: Features) -> tuple[str, str] | None:
    """The columns of the from-node and the to-node, if the file has some that fit its drawing."""
    pairs = [
        (column_called(features, start), column_called(features, end))
        for standard in standards().values()
        for start, end in standard.nodes
    ]
    starts, ends = (
        [column for column in features.table.columns if is_called(role, column)]
        for role in ("start_node", "end_node")
    )
    for start, end in (*pairs, *zip(starts, ends, strict=False)):
        if start and end and _fit_the_drawing(features, start, end):
            return start, end
    return None


def node_columns_by_fit(survey: Survey) -> tuple[str, str] | None:
    """Two columns under any headings whose values agree wherever one line runs into the next."""
    features = survey.features
    # A column with a value for each line, such as a row number, agrees with the next by chance.
    varied = [
        c for c in survey.columns if len(features) / 4 < len(survey.counts(c)) < len(features)
    ]
    places = numbered(*line_ends(features).round(7).T)
    if len(varied) < 2 or len(places) != 2 * len(features):
        return None
    starts, ends = np.split(places, 2)
    starting_at = np.full(len(places), -1)
    starting_at[starts] = np.arange(len(features))
    before = np.flatnonzero(starting_at[ends] >= 0)[:_SAMPLE]
    if len(before) < _FEWEST_MEETINGS:
        return None
    arriving, leaving = features.subset(before), features.subset(starting_at[ends[before]])
    at_end, at_start = ({c: lines.codes(c) for c in varied} for lines in (arriving, leaving))
    for start, end in permutations(varied, 2):
        agree = (at_start[start] == at_end[end]) & (at_end[start] != at_end[end])
        if agree.mean() > _MEETING_SHARE and _fit_the_drawing(features, start, end):
            return start, end
    return None


def node_ids(features: Features, start: str, end: str) -> Texts:
    """The ids at every line's start and then at every line's end, empty where there is none."""
    ids = np.concatenate([features.codes(column, "roads.nodes") for column in (start, end)])
    return np.where(pd.Series(ids).isin(_NO_ID), "", ids)


def line_ends(features: Features) -> Floats:
    """The lon and lat of every line's start, and then of every line's end."""
    points, line = shapely.get_coordinates(features.shapes, return_index=True)
    return np.vstack(
        [points[np.diff(line, prepend=-1) != 0], points[np.diff(line, append=-1) != 0]]
    )


def _fit_the_drawing(features: Features, start: str, end: str) -> bool:
    """Ends with one id lie in one place, and ends in one place mostly have one id."""
    places, ids = line_ends(features), node_ids(features, start, end)
    if len(places) != len(ids) or (ids == "").mean() > 0.5:
        return False
    places, number = places[ids != ""], pd.factorize(ids[ids != ""])[0]
    first = np.unique(number, return_index=True)[1]
    together = metres_between(places, places[first[number]]) <= _ONE_PLACE_METRES
    place = numbered(*places.round(7).T)
    lone = (np.bincount(place)[place] > 2) & (np.bincount(number)[number] == 1)
    return bool(min(together.mean(), 1 - lone.mean()) >= _AGREEING_SHARE)
