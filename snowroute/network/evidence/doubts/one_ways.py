"""Doubts about which roads are one-way, and which way they run."""

from collections.abc import Iterator

from snowroute.common.phrases import listed
from snowroute.network.doubt import Answer, Doubt
from snowroute.network.evidence.directions import BROKEN_SHARE, DirectionJudge, DirectionReading
from snowroute.network.evidence.doubts.reading import Reading
from snowroute.network.evidence.survey import is_called, is_word, words
from snowroute.network.readers.attributes import name_parts
from snowroute.network.standards.profiles import squeezed
from snowroute.scenario.roads_schema import OneWay

_SIDES = {
    "two_way": "two-way",
    "forward": "one-way as drawn",
    "backward": "one-way against the drawing",
}


def one_ways(read_as: Reading) -> Iterator[Doubt]:
    """One-ways are not read, are read against the evidence, or are read only in part."""
    judge, oneway = DirectionJudge(read_as.survey, read_as.pieces), read_as.spec.oneway
    if oneway is None:
        yield from list(_a_column_each_way(read_as)) or _unread(read_as, judge)
        return
    column = read_as.features.column(oneway.column, "roads.oneway.column")
    forward, backward, two_way, compass = (
        read_as.spelt(column, values)
        for values in (oneway.forward, oneway.backward, oneway.two_way, oneway.compass)
    )
    reading = DirectionReading(column, forward, backward, two_way, compass=tuple(compass))
    if column not in read_as.settled:
        yield from _misread(read_as, judge, reading, oneway)
        yield from _unplaced(read_as, judge, reading, oneway)


def _misread(
    read_as: Reading, judge: DirectionJudge, reading: DirectionReading, oneway: OneWay
) -> Iterator[Doubt]:
    column = reading.column
    rows = read_as.rows(column, [*reading.forward, *reading.backward, *reading.compass])
    turned = () if reading.compass else (_as_answer(reading.swapped()),)
    right = read_as.ignoring("They are right as they are", [column])
    if oneway.guessed:
        yield Doubt(
            "one-ways",
            f"The one-ways are a guess: in '{column}', {_described(reading)}. Check some streets, "
            "and remove `roads.oneway.guessed`.",
            (_as_answer(reading), *turned),
            rows,
        )
    elif judge.contradicted(reading):
        yield Doubt(
            "one-ways",
            f"As '{column}' is read, most divided roads and roundabouts run the wrong way. Swap "
            "`forward` and `backward` in `roads.oneway`, or list the column in `roads.ignore`.",
            (*turned, right),
            rows,
        )
    elif (trapped := judge.trapped_share(reading)) > BROKEN_SHARE:
        yield Doubt(
            "one-ways",
            f"As '{column}' is read, one-ways cut off {trapped:.0%} of the roads. Check "
            "`roads.oneway` against its values, or list the column in `roads.ignore`.",
            (*map(_as_answer, judge.possible(column)), right),
        )
    if not reading.says_which_way:
        others = [
            other
            for other in read_as.survey.coded
            if other not in read_as.used and judge.looks_like_directions(other)
        ]
        if others:
            yield Doubt(
                "one-ways",
                f"'{column}' does not say which way a road runs, but {read_as.contents(others)} "
                "may. Use that in `roads.oneway`, or list it in `roads.ignore`.",
                (
                    *map(_as_answer, judge.possible(others[0])),
                    read_as.ignoring("All are drawn the way that they run", others),
                ),
                rows,
            )


def _unplaced(
    read_as: Reading, judge: DirectionJudge, reading: DirectionReading, oneway: OneWay
) -> Iterator[Doubt]:
    if unplaced := judge.unplaced(reading):
        column = reading.column
        answers = (
            Answer(
                f"{listed(unplaced)}: {label}",
                {f"roads.oneway.{side}": [*getattr(oneway, side), *unplaced]},
            )
            for side, label in _SIDES.items()
        )
        yield Doubt(
            "one-ways",
            f"These values of '{column}' were not understood, and are taken as two-way: "
            f"{read_as.held(column, unplaced)}. List each under `forward`, `backward` or "
            "`two_way` in `roads.oneway`.",
            (*answers, read_as.leaving_out(column, unplaced)),
            read_as.rows(column, unplaced),
        )


def _unread(read_as: Reading, judge: DirectionJudge) -> Iterator[Doubt]:
    passed_over = {*read_as.settled, *name_parts(read_as.spec)}
    # Classes that were guessed from a column's codes do not show that it holds no one-ways.
    guessed = {read_as.features.find(name) for name in read_as.spec.guessed_codes}
    unsure = {column for column in guessed if column and not is_called("class", column)}
    columns = judge.candidates(read_as.explained - unsure)
    best = judge.best()
    columns = [
        c
        for c in dict.fromkeys([*([best.column] if best else ()), *columns])
        if c not in passed_over
    ]
    if columns:
        readings = [best] if best and best.column in columns else judge.possible(columns[0])
        yield Doubt(
            "one-ways",
            f"No column is read for one-ways, but they may be in {read_as.contents(columns)}. Say "
            "which values run which way in `roads.oneway`, or list the columns in `roads.ignore`.",
            (*map(_as_answer, readings), read_as.ignoring("The file has no one-ways", columns)),
        )


def _a_column_each_way(read_as: Reading) -> Iterator[Doubt]:
    """Such as AB_LANES and BA_LANES, where a 0 in one makes the road one-way."""
    features = read_as.features
    columns = {squeezed(c): c for c in features.table.columns if c not in read_as.settled}
    pairs = (
        (column, columns.get(other))
        for name, column in columns.items()
        for ahead, back in (pair.split("|") for pair in words()["columns"]["each_way"])
        for other in (
            name.startswith(ahead) and back + name.removeprefix(ahead),
            name.endswith(ahead) and name.removesuffix(ahead) + back,
        )
        if other
    )
    for along, against in pairs:
        if against is None:
            continue
        shut = {
            column: [v for v in read_as.counts(column) if v in ("", "-1") or is_word("no", v)]
            for column in (along, against)
        }
        if (features.holds(along, shut[along]) != features.holds(against, shut[against])).any():
            changes = {
                f"road_changes.only-{way}": {"match": {column: shut[column]}, "direction": way}
                for way, column in (("forward", against), ("backward", along))
                if shut[column]
            }
            yield Doubt(
                "one-ways",
                f"No column is read for one-ways, but {read_as.contents([along, against])} may say "
                "whether each direction is open. Set directions in `road_changes`, or list the "
                "columns in `roads.ignore`.",
                (
                    Answer("A no, 0, -1 or empty cell shuts that direction", changes),
                    read_as.ignoring("They hold no one-ways", [along, against]),
                ),
            )
            return


def _described(reading: DirectionReading) -> str:
    sides = (
        (reading.forward, "runs as drawn"),
        (reading.backward, "runs against the drawing"),
        (reading.compass, "runs towards that point"),
    )
    return " and ".join(f"{listed(values)} {way}" for values, way in sides if values)


def _as_answer(reading: DirectionReading) -> Answer:
    keys = reading._replace(guessed=False).keys()
    return Answer(f"In '{reading.column}', {_described(reading)}", {"roads.oneway": keys})
