"""What a road's name tells: which lines belong to one road, and which are freeways and ramps."""

import re

import pandas as pd

from snowroute.common.arrays import Flags, Ints

_SIDE = re.compile(r"\b(?:[nsew]b?|(?:north|south|east|west)(?: ?bound)?|nbl|sbl|ebl|wbl)\b")
_FREEWAY = (
    r"(?:(?:i|ih|interstate(?: hwy| highway)?) ?\d+[a-z]?|m\d+|a\d+ m)$"
    r"|.*\b(?:freeway|fwy|motorway|thruway|tollway|autobahn|autoroute)(?: \d+)?$"
)
_RAMP = r"\b(?:ramps?|rmp|onramp|offramp|slip road|exit \d+)\b"


def road_numbers(names: pd.Series) -> Ints:
    """A number that both sides of a road share, such as "I-75 N" and "I-75 SB"; -1 for no name."""
    return pd.factorize(_plain(names).replace("", None))[0]


def named_as_freeway(names: pd.Series) -> Flags:
    """Which names are those of limited-access roads, such as "I-75" or "Katy Fwy"."""
    return _plain(names).str.match(_FREEWAY).to_numpy(bool)


def named_as_ramp(names: pd.Series) -> Flags:
    """Which names are those of ramps, such as "I-75 NB off ramp"."""
    return _plain(names).str.contains(_RAMP).to_numpy(bool)


def _plain(names: pd.Series) -> pd.Series:
    """In lower case, without punctuation or compass points, unless those are all its name."""

    def plain(name: str) -> str:
        words = " ".join(re.findall(r"[^\W_]+", name.casefold()))
        rest = _SIDE.sub("", words).split()
        return " ".join(rest) if len(rest) > 1 or re.search(r"\d", words) else words

    return names.map({name: plain(name) for name in names.unique()}).astype(object)
