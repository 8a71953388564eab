"""Finding the column of one-ways, and judging a reading of it by what it does to the network."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice, permutations
from typing import Any, NamedTuple

import numpy as np

from snowroute.common.arrays import Flags, Ints
from snowroute.network.evidence.compass import heading, runs_as_drawn
from snowroute.network.evidence.region import keeps_left
from snowroute.network.evidence.sides import inner_sides
from snowroute.network.evidence.survey import Survey, is_called, is_word, pattern, words
from snowroute.network.geometry import groups
from snowroute.network.standards.profiles import plain
from snowroute.network.topology.pieces import Pieces

BROKEN_SHARE = 0.15  # of the roads; the edge of an extract traps a few percent
_MOST_READINGS = 4
_SIDES = ("forward", "backward", "two_way")
_FEWEST_PIECES = 12  # any one-way breaks a smaller network
_MOST_VALUES = 8
_LINES_A_SLIP = 1000  # in a larger file, a value on one line alone is a slip of the hand
_FEWEST_ONE_WAYS = 3
_TWO_WAY_SHARE = 0.2  # of the lines, at least, even in a city of one-way streets
_STRAY_SHARE = 0.03  # of the lines: what a set of codes may leave unplaced
_TRAPPED_OF_ONE_WAYS = 0.25  # a value read as one-way by mistake traps more of its roads
_TRAPPED_AT_THE_EDGE = 0.06  # of the one-ways, though all are read truly
_STRAY_VOTES = 0.1
_AGREEING_SHARE = 0.8
_STANDARD_ERRORS = 3


class DirectionReading(NamedTuple):
    """One way to read a column as directions. Values in no list are taken as two-way."""

    column: str
    forward: list[str]
    backward: list[str]
    two_way: list[str]
    why: str = ""  # the evidence for it
    guessed: bool = False  # only the network speaks for it, or the network speaks against it
    compass: tuple[str, ...] = ()  # the values that name the point towards which a road runs

    def keys(self) -> dict[str, Any]:
        """As the value of `roads.oneway`."""
        own = {key: getattr(self, key) for key in ("column", *_SIDES)}
        own |= {"compass": list(self.compass), "guessed": self.guessed}
        return {key: value for key, value in own.items() if value}

    @property
    def says_which_way(self) -> bool:
        """Whether it tells two directions apart, and does not only say "one-way"."""
        return bool(self.compass or (self.forward and self.backward))

    def swapped(self) -> "DirectionReading":
        """With every one-way turned round."""
        return self._replace(forward=self.backward, backward=self.forward)


class DirectionJudge:
    """Tries readings of a file's columns on its network, whatever directions that has now."""

    def __init__(self, survey: Survey, pieces: Pieces) -> None:
        self._survey, self._pieces = survey, pieces
        self._feature, self._u, self._v = pieces.roads[["feature", "u", "v"]].to_numpy().T
        self._held: dict[tuple[str, str], Flags] = {}

    def best(self) -> DirectionReading | None:
        """The reading that can be trusted, if there is one."""
        worded = (r for c in self._by_name() if (r := self._by_words(c) or self._by_compass(c)))
        reading = max(worded, key=lambda r: r.says_which_way, default=None)
        if reading and reading.says_which_way and is_called("barred_direction", reading.column):
            why = "its heading says that the direction given is the closed one"
            return reading.swapped()._replace(why=why, guessed=True)
        if reading and self.contradicted(reading):
            why = "divided roads and roundabouts run against what these values usually mean"
            reading = reading.swapped()._replace(why=why, guessed=True)
        if reading and reading.says_which_way:
            agree, disagree = self._votes(reading)
            return reading._replace(guessed=reading.guessed or disagree > max(agree, 2))
        # The shape of the roads outweighs a name that suggests something else.
        few = (c for c in self._survey.columns if len(self._survey.counts(c)) <= _MOST_VALUES)
        shaped = (
            r
            for column in few
            if not is_called("other_traffic", column)
            and (r := self._by_shape(column))
            and (r.says_which_way or not reading)
        )
        return max(shaped, key=self._support, default=reading and self._as_drawn(reading))

    def candidates(self, explained: Collection[str] = ()) -> list[str]:
        """The columns that could hold one-ways, the likeliest first.

        One that is `explained` otherwise counts only if its name or its words suggest them.
        """
        named = [c for c in self._by_name() if self.looks_like_directions(c)]
        others = [
            column
            for column in self._survey.unexplained({*named, *explained})
            if not is_called("only_class", column)
            and (self.possible(column) or self._spares_dead_ends(column))
        ]

        def likelihood(column: str) -> tuple[bool, int]:
            readings = self.possible(column)
            return bool(readings), max(map(self._support, readings), default=0)

        return named + sorted(others, key=likelihood, reverse=True)

    def looks_like_directions(self, column: str) -> bool:
        """Whether a column's name or words suggest one-ways, and it may have some."""
        survey = self._survey
        values = [value for value in survey.counts(column) if not is_word("no_value", value)]
        sides = {_side(words()["direction_words"], value) for value in values}
        if not values or sides == {"two_way"}:
            return False
        if survey.values_that_are(column, "says_one_way"):
            return True
        if is_called("two_way", column):
            return not all(is_word("yes", value) for value in values)
        if is_called("one_way", column) or column in self._of_the_standard:
            table = self._of_the_standard.get(column)
            return not all(
                is_word("no", value) or (table and table.meaning(value) == "two_way")
                for value in values
            )
        if is_called("direction", column):  # but not the N of N Main St
            bound = any(re.fullmatch(r"[nsew]b|.*bound", plain(value)) for value in values)
            varied = len(survey.counts(column)) > 1
            return varied and (bound or survey.share(column, "compass") < 0.9)
        return {"forward", "backward"} <= sides

    def possible(self, column: str) -> list[DirectionReading]:
        """The readings that leave a usual value two-way and the network whole, the best first."""
        return list(islice(filter(self._fits_the_network, self._ranked(column)), _MOST_READINGS))

    def trapped_share(self, reading: DirectionReading) -> float:
        """The share of the pieces that a reading takes out of the main network, from 0 to 1."""
        if len(self._u) < _FEWEST_PIECES:
            return 0
        forward, backward = self._one_ways(reading)
        return 1 - self._reached(~backward, ~forward) / self._reached_two_way

    def contradicted(self, reading: DirectionReading) -> bool:
        """Whether divided roads and roundabouts clearly run the other way."""
        return not reading.compass and self._upheld(reading.swapped())

    def unplaced(self, reading: DirectionReading) -> list[str]:
        """The values that are not listed and do not plainly mean two-way."""
        survey, column = self._survey, reading.column
        counts = survey.counts(column)
        stated = (*reading.forward, *reading.backward, *reading.two_way, *reading.compass)
        listed = set(map(plain, stated))
        commonest = next(iter(counts))
        plainly = {commonest} | {
            value
            for value in counts
            if not value
            or (len(value) > 1 and _side(words()["direction_words"], value) == "two_way")
        }
        # Beside codes for the two directions, a rare N may well mean "neither".
        if is_word("no", commonest) or not (commonest or reading.says_which_way):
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
        remarks = (
            column for column in survey.remarks if survey.values_that_are(column, "says_one_way")
        )
        return list(dict.fromkeys((*self._of_the_standard, *named, *survey.coded, *remarks)))

    def _is_of_one_ways(self, column: str) -> bool:
        """Whether its heading says so, or its values do."""
        said = self._survey.values_that_are(column, "says_one_way")
        return is_called("one_way", column) or bool(said)

    def _by_words(self, column: str) -> DirectionReading | None:
        counts = self._survey.counts(column)
        if table := self._of_the_standard.get(column):
            reading = _reading(column, {value: table.meaning(value) for value in counts})
            believed = bool(table.values.get("backward")) or self._believable(reading)
            if (reading.forward or reading.backward) and believed:
                return reading._replace(why="as the standard has it")
        reading = _reading(column, {v: _side(words()["direction_words"], v) for v in counts})
        named = self._is_of_one_ways(column) or is_called("direction", column)
        # Where each direction of a road is a line of its own, or only addresses rise, none is both.
        some_two_way = reading.two_way or "" in counts or self._believable(reading)
        if named:
            found = (reading.forward or reading.backward) and some_two_way
        else:
            found = reading.forward and reading.backward and self._believable(reading)
        half_read = any(is_word("yes", value) or value == "-1" for value in counts)
        # A route's direction of measure goes by the same words, but is given for every road.
        wrecks = self._mostly_one_way(reading) and self.trapped_share(reading) > BROKEN_SHARE
        if found and not wrecks and not (half_read and not reading.forward):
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
            named = self._is_of_one_ways(column) or (both and is_called("direction", column))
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

    def _by_compass(self, column: str) -> DirectionReading | None:
        counts = self._survey.counts(column)
        commonest = next(iter(counts))
        points = [v for v in counts if heading(v) and not (v == commonest and is_word("no", v))]
        if len(set(map(heading, points))) < 2:
            return None
        two_way = [
            value
            for value in counts
            if value not in ("", *points)
            and (is_word("no", value) or _side(words()["direction_words"], value) == "two_way")
        ]
        reading = DirectionReading(column, [], [], two_way, "by the compass", False, tuple(points))
        if not self._believable(reading):
            return None
        if self._is_of_one_ways(column):
            return reading._replace(guessed=not self._fits_the_network(reading))
        # The N of "N Main St" is no direction of travel.
        return reading._replace(guessed=True) if self._upheld(reading) else None

    def _as_drawn(self, reading: DirectionReading) -> DirectionReading:
        """A plain yes holds only if every such line is drawn the way that it runs."""
        if reading.backward:
            # With no 1 beside it, -1 may be a database's "true".
            unsure = reading.backward == ["-1"] and not self._upheld(reading)
            return reading._replace(guessed=reading.guessed or unsure)
        agree, disagree = self._votes(reading)
        against = disagree > _STRAY_VOTES * (agree + disagree)
        guessed = against or not self._fits_the_network(reading, _TRAPPED_AT_THE_EDGE)
        return reading._replace(why=f"{reading.why}; each taken to run as drawn", guessed=guessed)

    def _mostly_one_way(self, reading: DirectionReading) -> bool:
        counts = self._survey.counts(reading.column)
        one_way, most = (
            {*reading.forward, *reading.backward, *reading.compass},
            max(counts.values()),
        )
        return all(value in one_way for value, count in counts.items() if count == most)

    def _believable(self, reading: DirectionReading) -> bool:
        """Most streets stay two-way, the network holds, and no value runs both ways."""
        if self._mostly_one_way(reading):
            return False
        agree, disagree = self._votes(reading)
        mixed = min(agree, disagree) > max(10, (agree + disagree) / 3)
        return not mixed and self.trapped_share(reading) <= BROKEN_SHARE

    def _readings(self, column: str) -> Iterator[DirectionReading]:
        """In a downtown, two-way need not be the commonest value."""
        counts, lines = self._survey.counts(column), len(self._survey.features)
        if len(counts) > _MOST_VALUES:
            return
        lone = [value for value in counts if counts[value] == 1 and lines > _LINES_A_SLIP]
        slips = [*lone, *(value for value in counts if is_word("no_value", value))]
        for usual in (value for value in counts if counts[value] >= _TWO_WAY_SHARE * lines):
            others = [v for v in counts if v not in (usual, *slips)][:4]
            two_way = [usual] * bool(usual)
            for a, b in permutations(sorted(others), 2):
                yield DirectionReading(column, [a], [b], two_way)
            yield from (DirectionReading(column, [a], [], two_way) for a in others)

    def _by_shape(self, column: str) -> DirectionReading | None:
        for reading in self._ranked(column):
            if self._upheld(reading) and self._each_side_holds(reading):
                agree, disagree = self._votes(reading)
                why = f"{agree} of {agree + disagree} divided roads and roundabouts run that way"
                return reading._replace(why=why, guessed=True)
        return None

    def _each_side_holds(self, reading: DirectionReading) -> bool:
        if not reading.backward:
            # A column that marks divided roads looks the same, if they are drawn as they run.
            named = is_called("one_way", reading.column)
            return named and self._is_complete(reading) and self._fits_the_network(reading)
        sides = reading._replace(backward=[]), reading._replace(forward=[])
        votes = list(map(self._votes, sides))
        if all(agree > max(2 * against, 2) for agree, against in votes):
            return self._fits_the_network(reading)
        # Few divided roads may have the rarer value. Then the network must hold all the better.
        leaning = all(agree > max(against, 2) for agree, against in votes)
        return leaning and self._fits_the_network(reading, _TRAPPED_AT_THE_EDGE)

    def _is_complete(self, reading: DirectionReading) -> bool:
        counts = self._survey.counts(reading.column)
        listed = {value for side in _SIDES for value in getattr(reading, side)}
        stray = (n for v, n in counts.items() if v not in listed and not is_word("no_value", v))
        return sum(stray) <= _STRAY_SHARE * sum(counts[v] for v in listed - {*reading.two_way})

    def _ranked(self, column: str) -> list[DirectionReading]:
        """Those that place every value come first."""
        readings = self._readings(column)
        return sorted(
            readings, key=lambda r: (self._is_complete(r), self._support(r)), reverse=True
        )

    def _spares_dead_ends(self, column: str) -> bool:
        """Whether a rarer value is seldom on a dead end, like one-ways however they are drawn."""
        degree = np.bincount(np.r_[self._u, self._v])
        dead_end = np.minimum(degree[self._u], degree[self._v]) == 1
        _, *others = self._survey.counts(column)
        values = self._survey.features.text(column)[self._feature]
        own = (dead_end[values == value] for value in others if value)
        return any(
            len(ends) > _FEWEST_ONE_WAYS and ends.mean() <= dead_end.mean() / 3 for ends in own
        )

    def _support(self, reading: DirectionReading) -> int:
        agree, disagree = self._votes(reading)
        return agree - 2 * disagree  # a two-way value gets votes both ways, and must lose by them

    def _fits_the_network(
        self, reading: DirectionReading, trapped_of_one_ways: float = _TRAPPED_OF_ONE_WAYS
    ) -> bool:
        one_way = np.logical_or(*self._one_ways(reading)).mean()
        allowed = min(trapped_of_one_ways * one_way + 2 / len(self._u), BROKEN_SHARE)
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
        column = reading.column
        if reading.compass:
            runs = runs_as_drawn(self._survey.features, column, reading.compass)[self._feature]
        else:
            runs = np.zeros(len(self._feature), np.int64)
        for way, values in ((1, reading.forward), (-1, reading.backward)):
            for value in values:
                if (column, value) not in self._held:
                    holds = self._survey.features.holds(column, [value])
                    self._held[column, value] = holds[self._feature]
                runs[self._held[column, value]] = way
        return runs > 0, runs < 0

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
