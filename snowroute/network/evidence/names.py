"""Finding the roads' names, whole or in parts."""

import numpy as np
import pandas as pd

from snowroute.network.evidence.node_ids import line_ends
from snowroute.network.evidence.survey import Survey, is_called, is_word
from snowroute.network.readers.attributes import joined_names
from snowroute.network.standards.profiles import column_called, plain

_FEWEST_NAMES = 8
_SAMPLE = 300  # of a column's commonest values


def name_columns(survey: Survey) -> list[str]:
    """The column of road names, or those of their parts in order; none if there are no names."""
    for parts in survey.standard.name:
        if survey.present([part[1:] for part in parts if part.startswith("!")]):
            found = survey.present([part.lstrip("!") for part in parts])
            if len(found) > 1 or len(parts) == 1:
                return found
    best = max(name_candidates(survey), key=lambda c: _merit(survey, c), default=None)
    best = best or next((c for c in survey.columns if _runs_along_streets(survey, c)), None)
    if best is None:
        return []
    return [best] if _typed_share(survey, best) > 0.5 else _with_parts(survey, best)


def name_candidates(survey: Survey) -> list[str]:
    """The columns that are called names or hold the likes of "Main St", the best named first."""
    named = survey.called("name")
    known = {
        column_called(survey.features, p.lstrip("!")) for ps in survey.standard.name for p in ps
    }
    return [
        column
        for column in dict.fromkeys((*named, *survey.columns))
        if column in known
        or (
            not (is_called("other_name", column) or is_called("id", column))
            and any(c.isalpha() for value in _sample(survey, column) for c in value)
            and (column in named or _typed_share(survey, column) > 0.5)
        )
    ]


def named_as(survey: Survey, parts: list[str], kind: str) -> dict[str, list[str]]:
    """A `match` for the roads whose names are a `kind` of word, or an empty one.

    "I-75 N" is of the kind "interstate".
    """
    if not parts:
        return {}
    features = survey.features
    names = joined_names(features, parts)
    wanted = {name for name in set(names) if is_word(kind, name)}
    if not wanted:
        return {}
    found = features.subset(pd.Series(names).isin(wanted).to_numpy())
    match = {part: sorted(set(found.text(part))) for part in parts}
    return match if features.matching(match, "").sum() == len(found) else {}


def _runs_along_streets(survey: Survey, column: str) -> bool:
    """Lines of one name form chains, in any language, where those of one district form a mesh."""
    sample = _sample(survey, column)
    worded = sum(sum(map(str.isalpha, value)) > 3 for value in sample)
    if worded < max(_FEWEST_NAMES, 0.8 * len(sample)) or is_called("other_name", column):
        return False
    places, values = line_ends(survey.features), np.tile(survey.features.text(column), 2)
    ends = pd.DataFrame(places.round(6)).assign(value=values)[values != ""]
    meeting = ends.value_counts().to_numpy()
    chained = (meeting == 2).sum()
    return bool(chained > max(0.15 * len(meeting), 5 * (meeting > 2).sum()))


def _sample(survey: Survey, column: str) -> dict[str, int]:
    counts = list(survey.counts(column).items())[:_SAMPLE]
    return {value: count for value, count in counts if not is_word("no_value", value)}


def _typed_share(survey: Survey, column: str) -> float:
    """The share of its values that are a name with a street type, as "Main St" is."""

    def typed(value: str) -> bool:
        parts = plain(value).split()
        long_enough = len(parts) > 1 or len(value) > len("boulevard")
        return (
            long_enough and "_" not in value and any(is_word("street_type", part) for part in parts)
        )

    sample = _sample(survey, column)
    return sum(map(typed, sample)) / max(len(sample), 1)


def _merit(survey: Survey, column: str) -> tuple[float, int]:
    """Well filled and varied first, and then the fullest: "Main St" rather than "Main"."""
    counts = {v: n for v, n in survey.counts(column).items() if v.lower() not in ("", "unknown")}
    lines = len(survey.features)
    filled = sum(counts.values()) / lines
    varied = len(counts) >= min(lines / 20, 20)
    whole = _typed_share(survey, column) > 0.5
    named = survey.called("name")
    called = (column in named) + (column in named[:1])
    letters = sum(len(value) * count for value, count in counts.items())
    return round(filled * (0.2 + varied) * (2 + whole) + 0.1 * called, 1), letters


def _with_parts(survey: Survey, body: str) -> list[str]:
    others = [c for c in survey.columns if c != body and not is_called("other_name", c)]
    # "Road" and "Highway" alone are as likely classes.
    types = [
        column
        for column in others
        if survey.share(column, "street_type") > 0.6
        and (survey.share(column, "only_a_street_type") or survey.share(column, "type_before_name"))
    ]
    points = [c for c in others if survey.share(c, "compass") > 0.9 and _is_a_name_part(survey, c)]
    leading = [
        c for c in types if is_called("name_prefix", c) or survey.share(c, "type_before_name") > 0.5
    ]
    trailing = [column for column in types if column not in leading]
    after = [column for column in points if is_called("name_suffix", column)]
    before = [column for column in points if column not in after]
    particles = [c for c in others if leading and survey.share(c, "particle") > 0.6]
    return [*before[:1], *leading[:1], *particles[:1], body, *trailing[:1], *after[:1]]


def _is_a_name_part(survey: Survey, column: str) -> bool:
    """An N may also be a no, or the way that a one-way street runs."""
    if is_called("one_way", column):
        return False
    affix = is_called("name_prefix", column) or is_called("name_suffix", column)
    return affix or (is_called("direction", column) and len(survey.counts(column)) > 2)
