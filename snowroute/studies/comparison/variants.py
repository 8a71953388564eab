"""The scenarios of a comparison: each file, under each combination of the swept values."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import NamedTuple

from snowroute.errors import InputError
from snowroute.scenario import Scenario, load_scenario

MAX_RUNS = 2_000

_NUMBER = r"\s*(-?\d{1,12}(?:\.\d{1,9})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")
_TOKEN = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)


class Variant(NamedTuple):
    """One scenario of a comparison: a file, under one combination of the swept values."""

    scenario: Scenario  # its name is unique within the comparison
    swept: dict[str, str]  # each swept key's value, as it was typed


def load_variants(
    paths: Sequence[Path], overrides: Sequence[str], sweeps: Sequence[str], seeds: int
) -> list[Variant]:
    """Load each file under each combination of `sweeps`, which apply after `overrides`.

    All are loaded before any is planned, so that a slip costs no time.
    """
    if not paths:
        raise InputError("Name at least one scenario file.")
    values: dict[str, list[str]] = {}
    for key, listed in map(parse_sweep, sweeps):
        if key in values:
            raise InputError(f"--sweep names {key} twice. List all its values once: {key}=A,B,C.")
        values[key] = listed
    require_few_runs(len(paths) * math.prod(map(len, values.values())) * seeds)
    found = []
    for path, chosen in product(paths, product(*values.values())):
        swept = dict(zip(values, chosen, strict=True))
        changes = [f"{key}={value}" for key, value in swept.items()]
        scenario = load_scenario(path, [*overrides, *changes])
        found.append((scenario, swept, ", ".join([scenario.name, *map(_label, changes)]), path))
    names = _told_apart([(name, path) for *_, name, path in found])
    return [
        Variant(scenario.model_copy(update={"name": name}), swept)
        for (scenario, swept, *_), name in zip(found, names, strict=True)
    ]


def require_few_runs(runs: int) -> None:
    """Raise `InputError` if a study of so many runs is over the limit."""
    if runs > MAX_RUNS:
        raise InputError(
            f"That makes {runs:,} runs, and the limit is {MAX_RUNS:,}. "
            "Sweep fewer values, or lower --seeds."
        )


def parse_sweep(sweep: str) -> tuple[str, list[str]]:
    """The key and the values of `KEY=A,B,C`, where a value may be a range, `FIRST..LAST:STEP`."""
    key, _, text = sweep.partition("=")
    items = _split_at_commas(text)
    if not key.strip() or not all(items):
        raise InputError(
            f"--sweep {sweep}: write KEY=A,B,C or KEY=FIRST..LAST:STEP, such as "
            "max_route_minutes=90,120,180 or max_trucks=8..12."
        )
    values = [value for item in items for value in _expanded(item, sweep)]
    return key.strip(), list(dict.fromkeys(values))


def _split_at_commas(text: str) -> list[str]:
    """A comma inside a list, a table or quotes belongs to its value."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items]


def _expanded(item: str, sweep: str) -> list[str]:
    if not (match := _RANGE.fullmatch(item)):
        return [item]
    first, last, step = map(Decimal, match.groups("1"))
    if step <= 0:
        raise InputError(f"--sweep {sweep}: the step must be above 0, also in a falling range.")
    count = int(abs(last - first) / step) + 1
    require_few_runs(count)
    return [f"{first + index * step.copy_sign(last - first):f}" for index in range(count)]


def _label(change: str) -> str:
    if change == "remove=[]":
        return "nothing removed"
    return re.sub("^remove=", "without ", change)


def _told_apart(named: list[tuple[str, Path]]) -> list[str]:
    """Equal names get their files' names, and then numbers."""
    uses = Counter(name for name, _ in named)
    names = [f"{name} ({path.name})" if uses[name] > 1 else name for name, path in named]
    uses = Counter(names)
    return [f"{name} #{n}" if uses[name] > 1 else name for n, name in enumerate(names, 1)]
