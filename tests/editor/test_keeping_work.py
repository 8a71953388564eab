"""No kill, full disk, second editor or other program loses anybody's work."""

import errno
import json
import shutil
import time
from contextlib import closing

import pytest
from support.editor import PATIENCE_SECONDS, files_in, two_routes
from support.planning import run

from snowroute import load_plan
from snowroute.editor.disk import ConflictError
from snowroute.editor.jobs import Job
from snowroute.editor.plan_folder import JOURNAL
from snowroute.editor.workspace import Workspace
from snowroute.errors import InputError
from snowroute.existing_routes.edits import Edit
from snowroute.plan_editing import edit_plan

MOVE = Edit(action="move", road="DE", route="1")  # from 8 and 8 minutes to 14 and 4


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return two_routes(tmp_path_factory.mktemp("original"), max_route_minutes=14).parent


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "town") / "scenario-plan"


def opened(path):
    return closing(Workspace(path))


def make(workspace, *edits):
    with workspace.changing(workspace.revision):
        for edit in edits:
            workspace.desk.apply(edit)


def minutes(workspace):
    return [round(route.minutes) for route in workspace.desk.session.figures()]


def saved_minutes(folder):
    return load_plan(folder).routes["minutes"].round().tolist()


def outcome(job):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while job.running and time.monotonic() < deadline:
        time.sleep(0.02)
    return job.status()["outcome"]


def full_disk(*arguments):
    raise InputError("The disk is full.")


def test_edits_and_what_was_undone_outlast_the_editor(folder):
    with opened(folder) as first:
        make(first, Edit(action="rename", route="2", to="North"), MOVE)
        first.desk.undo()
    with opened(folder) as second:
        assert (list(second.desk.session.routing.routes), minutes(second)) == (
            ["1", "North"],
            [8, 8],
        )
        second.desk.redo()
        assert minutes(second) == [14, 4]


def test_an_edit_that_cannot_be_written_is_not_made(folder, monkeypatch):
    with opened(folder) as workspace:
        monkeypatch.setattr("snowroute.editor.plan_folder.write_safely", full_disk)
        with pytest.raises(InputError, match="disk is full"):
            make(workspace, MOVE)
        assert minutes(workspace) == [8, 8]


def test_a_save_that_fails_leaves_the_plan_and_the_edits(folder, monkeypatch):
    with opened(folder) as workspace:
        make(workspace, MOVE)
        before = files_in(folder)
        monkeypatch.setattr("snowroute.planner.write_map", full_disk)
        workspace.start_saving()
        assert outcome(workspace.job) == {"error": "The disk is full."}
        assert (files_in(folder), minutes(workspace)) == (before, [14, 4])


def test_a_disk_that_fills_while_the_earlier_plan_is_copied_is_named(folder, monkeypatch):
    def half_a_copy(source, target):
        target.write_bytes(source.read_bytes()[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    with opened(folder) as workspace:
        make(workspace, MOVE)
        before = files_in(folder)
        monkeypatch.setattr("shutil.copy2", half_a_copy)
        workspace.start_saving()
        assert "the disk is full" in outcome(workspace.job)["error"]
        assert (files_in(folder), minutes(workspace)) == (before, [14, 4])


def test_what_the_planner_warns_of_reaches_the_page(tmp_path):
    """BC and DE lie 1 km out, so each takes 6 minutes on its own."""
    with opened(two_routes(tmp_path, planned=False, max_route_minutes=4.5)) as workspace:
        workspace.start_planning(1, keep_routes=False)
        (warning,) = outcome(workspace.job)["warnings"]
    assert "are not served" in warning
    assert warning.endswith('They are listed under "Unserved roads".')


def test_an_earlier_plan_is_an_ordinary_one_and_can_be_brought_back(folder):
    with opened(folder) as workspace:
        make(workspace, MOVE)
        journal = (folder / JOURNAL).read_bytes()
        workspace.start_saving()
        outcome(workspace.job)
    (folder / JOURNAL).write_bytes(journal)  # as after a kill in the last moment of saving
    with opened(folder) as workspace:
        assert (workspace.notice, workspace.desk.journal.done) == ("", [])
        assert saved_minutes(folder) == [14, 4]
        (earlier,) = workspace.folder.earlier_plans()
        assert run("check", folder / "earlier" / earlier["name"])[0] == 0
        workspace.start_restoring(earlier["name"])
        outcome(workspace.job)
        assert saved_minutes(folder) == minutes(workspace) == [8, 8]
        assert [round(plan["minutes"]) for plan in workspace.folder.earlier_plans()] == [18, 16]


def test_a_second_editor_and_a_table_of_edits_are_kept_out(folder, tmp_path):
    (tmp_path / "edits.csv").write_text("action,road,route\n", encoding="utf-8")
    scenario = folder.with_name("scenario.toml")
    with opened(scenario):
        for path in (folder, folder / "plan.json", scenario):
            with pytest.raises(ConflictError, match="open in another editor"):
                Workspace(path)
        status, answer = run("edit", folder, "--apply", tmp_path / "edits.csv", "--out", folder)
        assert (status, "another editor" in answer["error"]) == (2, True)
    with opened(folder) as workspace:
        assert minutes(workspace) == [8, 8]


def test_a_plan_that_another_program_saved_is_noticed_and_the_edits_are_kept(folder):
    with opened(folder) as workspace:
        make(workspace, MOVE)
        assert not workspace.desk.replaced_on_disk
        edit_plan(folder, [{"action": "move", "road": "BC", "route": "2"}], folder)
        assert workspace.desk.replaced_on_disk
    with opened(folder) as workspace:
        assert "on a plan that was replaced" in workspace.notice
        assert minutes(workspace) == [4, 14]
    (kept,) = (folder / "earlier").glob("*.json")
    assert json.loads(kept.read_bytes())["done"] == [{"action": "move", "route": "1", "road": "DE"}]


def test_damaged_edits_are_set_aside_and_those_of_a_later_release_left(folder):
    (folder / JOURNAL).write_text('{"format": 99}', encoding="utf-8")
    with pytest.raises(InputError, match="format"):
        Workspace(folder)
    (folder / JOURNAL).write_text('{"format": 1, "do', encoding="utf-8")
    with opened(folder) as workspace:
        assert "cannot be read" in workspace.notice


def test_planning_on_from_the_routes_keeps_those_that_are_locked(folder):
    with opened(folder.with_name("scenario.toml")) as workspace:
        make(workspace, MOVE, Edit(action="lock", route="1"))
        workspace.start_planning(1, keep_routes=True)
        assert "error" not in outcome(workspace.job)
        assert minutes(workspace) == [14, 4]  # left free, it would go back to 8 and 8
        assert workspace.desk.session.routing.locked == {"1"}
        assert not workspace.plan_is_stale
    assert run("check", folder)[0] == 0


def test_a_plan_with_cycles_keeps_its_roster_and_shows_a_broken_cycle(tmp_path):
    """Each route takes 8 minutes, so one truck each keeps a cycle of 10. Route 1 then takes 14."""
    scenario = two_routes(tmp_path, main={"cycle_minutes": 10}, storm_minutes=30)
    with opened(scenario) as workspace:
        roster = workspace.desk.session.plan.roster
        make(workspace, MOVE)
        workspace.start_saving()
        outcome(workspace.job)
        assert "cycle" in [breach["rule"] for breach in workspace.desk.view.state["breaches"]]
        (earlier,) = workspace.folder.earlier_plans()
        assert workspace.folder.load_earlier(earlier["name"]).roster.equals(roster)


def test_stop_reaches_a_job_at_its_next_report():
    def work(job):
        job.stop()
        job.watch(0.5)
        return {"message": "Not stopped"}

    job = Job("Searching", work, can_stop=True)
    job.start()
    assert outcome(job) == {"message": "Stopped. Nothing was changed."}
