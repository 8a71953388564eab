"""How the genetic search shares its effort among its operators."""

import pytest

from snowroute.routing.search.shares import Share, Shares

EVEN = {"a": Share(least=0.1, usual=0.25), "b": Share(least=0.1, usual=0.75)}


def share_of_a(shares, gains, possible="ab"):
    """After a thousand turns, of which one of `a` takes three times as long as one of `b`."""
    for _ in range(1_000):
        name = shares.next(possible)
        effort = 3 if name == "a" else 1
        shares.record(name, gains[name] * effort, effort)
    return shares.spent["a"] / sum(shares.spent.values())


@pytest.mark.parametrize(
    ("gains", "share"),
    [({"a": 0, "b": 0}, 0.25), ({"a": 0, "b": 5}, 0.1), ({"a": 3, "b": 1}, 0.1 + 0.8 * 3 / 4)],
)
def test_effort_follows_the_gain_for_each_unit_of_it(gains, share):
    assert share_of_a(Shares(EVEN, 1_000), gains) == pytest.approx(share, abs=0.01)


def test_an_operator_that_is_not_possible_gets_no_turn():
    assert share_of_a(Shares(EVEN, 1_000), {"a": 9, "b": 1}, possible="b") == 0
