import pytest

from benchmarks.routing import results
from benchmarks.routing.runs import Run

OWN, PEER = Run("gdb1", "snowroute", 10), Run("gdb1", "pyvrp", 10)


def test_a_run_is_forgotten_or_redone_without_touching_the_others(tmp_path):
    path = tmp_path / "new" / "results.jsonl"
    results.append(path, OWN, {"total": 320})
    results.append(path, PEER, {"total": 318})
    results.append(path, OWN, None)
    assert results.load(path) == {PEER: {"total": 318}}
    results.append(path, OWN, {"total": 316})
    assert results.load(path) == {OWN: {"total": 316}, PEER: {"total": 318}}


def test_an_invalid_answer_is_never_read_as_a_figure():
    measured = results.Measured({OWN: {"fault": "task 3 is served 0 times"}})
    with pytest.raises(results.UnmeasuredError, match="invalid: task 3"):
        measured[OWN]
    with pytest.raises(results.UnmeasuredError, match="not run"):
        measured[PEER]
