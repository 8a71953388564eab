"""Finding the column of one-ways, and judging a reading of it by what it does to the network."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from snowroute.common.arrays import Flags, Ints
from snowroute.network.evidence.region import keeps_left
from snowroute.network.evidence.sides import inner_sides
from snowroute.network.evidence.survey import Survey, is_called, is_word, pattern, words
from snowroute.network.geometry import groups
from snowroute.network.standards.profiles import plain
from snowroute.network.topology.pieces import Pieces

BROKEN_SHARE = 0.15  # of the roads; the edge of an extract traps a few percent
_SIDES = ("forward", "backward", "two_way")
_FEWEST_PIECES = 12  # any one-way breaks a smaller network
_MOST_VALUES = 6
_TWO_WAY_SHARE = 0.35  # of the lines, at least, even in a city of one-way streets
_STRAY_SHARE = 0.03  # of the lines: what a set of codes may leave unplaced
_TRAPPED_OF_ONE_WAYS = 0.25  # a value read as one-way by mistake traps more of its roads
_AGREEING_SHARE = 0.8
_STANDARD_ERRORS = 3


class DirectionReading(NamedTuple):
    """One way to read a column as directions. Values in no list are taken as two-way."""

    column: str
    forward: list[str]
    backward: list[str]
    two_way: list[str]
    why: str = ""  # the evidence for it
    guessed: bool = False  # only the network speaks for it, and no word

    def keys(self) -> dict[str, Any]:
        """As the value of `roads.oneway`."""
        own = {key: getattr(self, key) for key in ("column", *_SIDES, "guessed")}
        return {key: value for key, value in own.items() if value}

    def swapped(self) -> "DirectionReading":
        """With every one-way turned round."""
        return self._replace(forward=self.backward, backward=self.forward)


class DirectionJudge:
    """Tries readings of a file's columns on its network, whatever directions that has now."""

    def __init__(self, survey: Survey, pieces: Pieces) -> None:
        self._survey, self._pieces = survey, pieces
        self._feature, self._u, self._v = pieces.roads[["feature", "u", "v"]].to_numpy().T

    def best(self) -> DirectionReading | None:
        """The reading that can be trusted, if there is one."""
        worded = (r for column in self._by_name() if (r := self._by_words(column)))
        # A column that says which way is better than one that only says yes.
        if reading := max(worded, key=lambda r: bool(r.backward), default=None):
            if self.contradicted(reading):
                why = "divided roads and roundabouts run against what these values usually mean"
                return reading.swapped()._replace(why=why, guessed=True)
            return reading
        shaped = (r for column in self.candidates() if (r := self._by_shape(column)))
        return max(shaped, key=lambda r: self._votes(r)[0], default=None)

    def candidates(self, explained: Collection[str] = ()) -> list[str]:
        """The columns that could hold one-ways, the likeliest first.

        One that is `explained` otherwise counts only if its name or its words suggest them.
        """
        named = [c for c in self._by_name() if self.looks_like_directions(c)]
        scores = {
            column: (max(self._votes(r)[0] - self._votes(r)[1] for r in readings))
            for column in self._survey.coded
            if column not in (*named, *explained) and (readings := self.possible(column))
        }
        return named + sorted(scores, key=lambda column: -scores[column])

    def looks_like_directions(self, column: str) -> bool:
        """Whether a column's name or words suggest one-ways, and it may have some."""
        survey = self._survey
        values = [value for value in survey.counts(column) if not is_word("no_value", value)]
        sides = {_side(words()["direction_words"], value) for value in values}
        if not values or sides == {"two_way"}:
            return False
        if is_called("two_way", column):
            return not all(is_word("yes", value) for value in values)
        if is_called("one_way", column) or column in self._of_the_standard:
            table = self._of_the_standard.get(column)
            return not all(
                is_word("no", value) or (table and table.meaning(value) == "two_way")
                for value in values
            )
        if is_called("direction", column):  # but not the N of N Main St
            return len(survey.counts(column)) > 1 and survey.share(column, "compass") < 0.9
        return {"forward", "backward"} <= sides

    def possible(self, column: str) -> list[DirectionReading]:
        """The readings that leave the commonest value two-way and the network whole, best first."""
        commonest, *others = self._survey.counts(column)
        usual = self._survey.counts(column)[commonest] >= _TWO_WAY_SHARE * len(
            self._survey.features
        )
        if len(others) >= _MOST_VALUES or not usual:
            return []
        others = [value for value in others if not is_word("no_value", value)][:3]
        plain_ones = [commonest] * bool(commonest)
        readings = [
            *(
                DirectionReading(column, [a], [b], plain_ones)
                for a, b in permutations(sorted(others), 2)
            ),
            *(DirectionReading(column, [a], [], plain_ones) for a in others),
        ]
        whole = [reading for reading in readings if self._fits_the_network(reading)]
        return sorted(whole, key=lambda r: self._votes(r)[1] - self._votes(r)[0])

    def trapped_share(self, reading: DirectionReading) -> float:
        """The share of the pieces that a reading takes out of the main network, from 0 to 1."""
        if len(self._u) < _FEWEST_PIECES:
            return 0
        forward, backward = self._one_ways(reading)
        return 1 - self._reached(~backward, ~forward) / self._reached_two_way

    def contradicted(self, reading: DirectionReading) -> bool:
        """Whether divided roads and roundabouts clearly run the other way."""
        return self._upheld(reading.swapped())

    def unplaced(self, reading: DirectionReading) -> list[str]:
        """The values that are not listed and do not plainly mean two-way."""
        survey, column = self._survey, reading.column
        counts = survey.counts(column)
        listed = {plain(value) for side in _SIDES for value in getattr(reading, side)}
        commonest = next(iter(counts))
        # Beside a code for both ways, N may well mean "neither".
        plainly = {commonest} | {
            value
            for value in counts
            if not value or (_side(words()["direction_words"], value) == "two_way")
        }
        if is_word("no", commonest) or not commonest:
            plainly |= {value for value in counts if is_word("no", value)}
        return [
            value
            for value in counts
            if plain(value) not in listed
            and (value not in plainly or _side(words()["direction_words"], value) in _SIDES[:2])
        ]

    @cached_property
    def _of_the_standard(self) -> dict[str, Any]:
        return {c: table for c, table in self._survey.tables if table.role == "direction"}

    def _by_name(self) -> list[str]:
        survey = self._survey
        roles = (survey.called(role, survey.coded) for role in ("one_way", "two_way", "direction"))
        named = (column for columns in roles for column in columns)
        return list(dict.fromkeys((*self._of_the_standard, *named, *survey.coded)))

    def _by_words(self, column: str) -> DirectionReading | None:
        counts = self._survey.counts(column)
        if table := self._of_the_standard.get(column):
            reading = _reading(column, {value: table.meaning(value) for value in counts})
            believed = bool(table.values.get("backward")) or self._believable(reading)
            if (reading.forward or reading.backward) and believed:
                return reading._replace(why="as the standard has it")
        reading = _reading(column, {v: _side(words()["direction_words"], v) for v in counts})
        named = is_called("one_way", column) or is_called("direction", column)
        # Where each direction of a road is a line of its own, or only addresses rise, none is both.
        some_two_way = reading.two_way or "" in counts or self._believable(reading)
        if named:
            found = (reading.forward or reading.backward) and some_two_way
        else:
            found = reading.forward and reading.backward and self._believable(reading)
        half_read = any(is_word("yes", value) or value == "-1" for value in counts)
        if found and not (half_read and not reading.forward):
            return reading._replace(why="by its words")
        return next((r for r in self._by_codes(column) if self._believable(r)), None)

    def _by_codes(self, column: str) -> Iterator[DirectionReading]:
        counts = self._survey.counts(column)
        inverted = is_called("two_way", column)
        for codes in words()["direction_codes"]:
            if inverted:
                codes = {"two_way": words()["values"]["yes"], "forward": words()["values"]["no"]}  # noqa: PLW2901
            sides = {value: _side(codes, value) for value in counts}
            reading = _reading(column, sides)._replace(why="by its codes, and the network agrees")
            stray = sum(n for v, n in counts.items() if not (sides[v] or is_word("no_value", v)))
            both = bool(reading.forward and reading.backward)
            named = is_called("one_way", column) or (both and is_called("direction", column))
            # A lone T is as likely "true" as "to-from", so it waits for the codes of a plain yes.
            lone = reading.backward and not reading.forward and reading.backward != ["-1"]
            few_stray = stray <= _STRAY_SHARE * len(self._survey.features)
            if (
                (named or inverted)
                and (reading.forward or reading.backward)
                and few_stray
                and not lone
            ):
                yield reading

    def _believable(self, reading: DirectionReading) -> bool:
        """Most streets stay two-way, the network holds, and no value runs both ways."""
        counts = self._survey.counts(reading.column)
        one_way = {*reading.forward, *reading.backward}
        most = max(counts.values())
        if all(value in one_way for value, count in counts.items() if count == most):
            return False
        agree, disagree = self._votes(reading)
        mixed = min(agree, disagree) > max(10, (agree + disagree) / 3)
        return not mixed and self.trapped_share(reading) <= BROKEN_SHARE

    def _by_shape(self, column: str) -> DirectionReading | None:
        for reading in self.possible(column):
            sides = [reading._replace(backward=[]), reading._replace(forward=[])]
            votes = [self._votes(side) for side in sides]
            each_side = all(agree > max(disagree, 2) for agree, disagree in votes)
            # A column that marks divided roads looks like "forward" if they are drawn as they run.
            enough = each_side or (not reading.backward and is_called("one_way", column))
            if enough and self._upheld(reading):
                agree, disagree = self._votes(reading)
                why = f"{agree} of {agree + disagree} divided roads and roundabouts run that way"
                return reading._replace(why=why, guessed=True)
        return None

    def _fits_the_network(self, reading: DirectionReading) -> bool:
        one_way = np.logical_or(*self._one_ways(reading)).mean()
        allowed = min(_TRAPPED_OF_ONE_WAYS * one_way + 2 / len(self._u), BROKEN_SHARE)
        return bool(one_way > 0 and self.trapped_share(reading) <= allowed)

    def _upheld(self, reading: DirectionReading) -> bool:
        agree, disagree = self._votes(reading)
        votes = agree + disagree
        beyond_chance = agree - disagree > _STANDARD_ERRORS * votes**0.5
        return beyond_chance and agree >= _AGREEING_SHARE * votes

    def _votes(self, reading: DirectionReading) -> tuple[int, int]:
        """How many of its one-ways run as their shape says that they must, and how many do not."""
        forward, backward = self._one_ways(reading)
        votes = self._must_run * (forward.astype(int) - backward)
        return int((votes > 0).sum()), int((votes < 0).sum())

    def _one_ways(self, reading: DirectionReading) -> tuple[Flags, Flags]:
        holds = self._survey.features.holds
        forward, backward = (holds(reading.column, v) for v in (reading.forward, reading.backward))
        return forward[self._feature], backward[self._feature]

    @cached_property
    def _must_run(self) -> Ints:
        """For each piece, 1 if its shape says that it runs as drawn, -1 if against, or else 0."""
        roads, pieces = self._pieces.roads, self._pieces
        sides = inner_sides(pieces.plane.flatten(roads.geometry), roads["road_name"].to_numpy())
        return -sides if keeps_left(*np.median(pieces.nodes, axis=0)) else sides

    @cached_property
    def _reached_two_way(self) -> int:
        return self._reached(*np.ones((2, len(self._u)), bool))

    def _reached(self, forward: Flags, backward: Flags) -> int:
        u, v = self._u, self._v
        tails, heads = np.r_[u[forward], v[backward]], np.r_[v[forward], u[backward]]
        part = groups(len(self._pieces.nodes), tails, heads, "strong")
        return int(np.bincount(part[u], part[u] == part[v]).max())


def _side(sides: dict[str, str], value: str) -> str | None:
    return next(
        (side for side, text in sides.items() if pattern(text).fullmatch(plain(value))), None
    )


def _reading(column: str, sides: dict[str, Any]) -> DirectionReading:
    forward, backward, two_way = ([v for v in sides if v and sides[v] == s] for s in _SIDES)
    return DirectionReading(column, forward, backward, two_way)
