"""A plan that passed the check of its own release still passes.

snowroute 0.1.0 made `compatibility/edition-1` and passed it; only its paths were changed since. Its
route takes more than a day, and that release left out the slow hours of the second.
"""

import json
import shutil

import pytest
from support.planning import planned, run

from snowroute.check.editions import EDITIONS, Edition
from snowroute.plans.plan import CHECK_EDITION
from snowroute.plans.store import load_plan, write_plan


@pytest.fixture
def old(root, tmp_path):
    return shutil.copytree(root / "tests/compatibility/edition-1", tmp_path / "old") / "plan"


def edit(folder, change):
    document = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    change(document)
    (folder / "plan.json").write_text(json.dumps(document), encoding="utf-8")


def test_new_plans_are_held_to_every_rule():
    assert (max(EDITIONS), EDITIONS[CHECK_EDITION]) == (CHECK_EDITION, Edition())


def test_what_only_the_stricter_check_finds_is_a_note(old):
    status, verdict = run("check", old)
    assert (status, verdict["against"], verdict["faults"]) == (0, "source", [])
    assert any("stricter rule `clock`" in note and "too fast" in note for note in verdict["notes"])


def test_the_same_legs_in_a_new_plan_are_faults(old):
    edit(old, lambda document: document.update(check_edition=CHECK_EDITION))
    status, verdict = run("check", old)
    assert (status, verdict["notes"]) == (1, [])
    assert "clock" in {fault["rule"] for fault in verdict["faults"]}


def test_an_old_plan_still_fails_by_the_rules_of_its_day(old):
    edit(old, lambda document: document["scenario"]["turns"].update(u_turn_seconds=600))
    status, verdict = run("check", old)
    assert status == 1
    assert "clock" in {fault["rule"] for fault in verdict["faults"]}


def test_saving_keeps_the_edition_and_planning_again_gives_the_newest(old, tmp_path):
    write_plan(load_plan(old), tmp_path)
    assert load_plan(tmp_path).check_edition == 1
    planned(old.parent / "scenario.toml", out=tmp_path / "new")
    assert load_plan(tmp_path / "new").check_edition == CHECK_EDITION
    status, verdict = run("check", tmp_path / "new")
    assert (status, verdict["notes"]) == (0, [])


def test_a_plan_of_a_later_edition_says_so(old):
    edit(old, lambda document: document.update(check_edition=CHECK_EDITION + 1))
    assert "later release" in run("check", old)[1]["notes"][0]
