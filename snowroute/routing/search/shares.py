"""Sharing the genetic search's effort among its operators, in proportion to what each gains."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

_MEMORY = 0.2  # the share of the budget after which a gain counts for 1/e


class Share(NamedTuple):
    """An operator's part of the effort."""

    least: float  # whatever it gains, so that it can show when it has become useful
    usual: float  # while no operator gains anything
    most: float = 1.0


class Shares:
    """Says which operator's turn it is. `gained` and `spent` are each one's totals so far."""

    def __init__(self, shares: Mapping[str, Share], total_effort: float) -> None:
        self._shares, self._memory = shares, _MEMORY * total_effort
        self.gained, self.spent = dict.fromkeys(shares, 0.0), dict.fromkeys(shares, 0.0)
        self._lately = dict.fromkeys(shares, (0.0, 0.0))  # the gain and the effort, as they fade
        self._owed = dict.fromkeys(shares, 0.0)  # the effort by which each is behind its share

    def next(self, possible: Collection[str]) -> str:
        """Of the `possible` operators, the one that is furthest behind; in a tie, the first."""
        return max((name for name in self._shares if name in possible), key=self._owed.__getitem__)

    def record(self, operator: str, gain: float, effort: float) -> None:
        """Count one turn of an operator, which saved so much cost for so much effort."""
        self.gained[operator] += gain
        self.spent[operator] += effort
        fade = math.exp(-effort / self._memory)
        for name, (gained, spent) in self._lately.items():
            own = name == operator
            self._lately[name] = (fade * gained + own * gain, fade * spent + own * effort)
        for name, share in self.now().items():
            self._owed[name] += (share - (name == operator)) * effort

    def now(self) -> dict[str, float]:
        """Each operator's share of the effort at present. They add up to 1."""
        rates = {name: gained / max(spent, 1e-12) for name, (gained, spent) in self._lately.items()}
        total, free = sum(rates.values()), 1 - sum(share.least for share in self._shares.values())
        parts = {
            name: min(share.least + free * rates[name] / total, share.most)
            if total
            else share.usual
            for name, share in self._shares.items()
        }
        return {name: part / sum(parts.values()) for name, part in parts.items()}
