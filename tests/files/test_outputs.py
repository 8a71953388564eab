import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from snowroute.errors import InputError
from snowroute.files.outputs import MANIFEST, check_destination, output_file, output_folder


def write(folder, files, kind="plan", **options):
    with output_folder(folder, kind, **options) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text, encoding="utf-8")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
        for path in folder.rglob("*")
        if path.is_file() and path.name != MANIFEST
    }


OLD = {"a": "old", "sub/b": "old"}


@pytest.fixture
def earlier(tmp_path):
    write(tmp_path / "new parent" / "résult", OLD)
    return tmp_path / "new parent" / "résult"


def test_a_new_result_replaces_ours_and_keeps_the_users_files(earlier):
    (earlier / "notes").write_text("mine", encoding="utf-8")
    (earlier / "c.csv").write_text("mine too", encoding="utf-8")
    write(earlier, {"a": "new", "c.csv": "new"})
    assert contents(earlier) == {
        "a": "new",
        "c.csv": "new",
        "notes": "mine",
        "c (yours 1).csv": "mine too",
    }
    assert not (earlier / "sub").exists()


def test_adding_keeps_the_earlier_files_and_derived_ones_go_with_their_source(earlier):
    write(earlier / "exports", {"x": "1"}, "exports")
    write(earlier / "exports", {"y": "2"}, "exports", add=True)
    (earlier / "exports" / "mine").write_text("3", encoding="utf-8")
    assert contents(earlier / "exports") == {"x": "1", "y": "2", "mine": "3"}
    write(earlier, {"a": "new"}, outdates=["exports"])
    assert contents(earlier) == {"a": "new", "exports/mine": "3"}


def test_folders_that_are_not_ours_are_refused(earlier, tmp_path):
    with pytest.raises(InputError, match="did not write"):
        check_destination(tmp_path, "plan")
    with pytest.raises(InputError, match="another kind"):
        check_destination(earlier, "fleet")
    with pytest.raises(InputError, match="is a file"):
        check_destination(earlier / "a", "plan")
    with pytest.raises(InputError, match="Cannot write"):
        check_destination(earlier / "a" / "below", "plan")
    (earlier / MANIFEST).write_text('{"format": 9, "kind": "plan", "files": []}', encoding="utf-8")
    with pytest.raises(InputError, match="format 9"):
        check_destination(earlier, "plan")


def test_an_empty_working_directory_will_do(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path(), OLD)
    assert contents(Path()) == OLD


def test_an_edited_manifest_cannot_reach_outside(earlier):
    outside = earlier.parent / "outside"
    outside.write_text("mine", encoding="utf-8")
    manifest = {"format": 1, "kind": "plan", "files": ["../outside", str(outside)]}
    (earlier / MANIFEST).write_text(json.dumps(manifest), encoding="utf-8")
    write(earlier, {"c": "new"})
    assert outside.exists()


def held_open():
    error = PermissionError(errno.EACCES, "in use", "blocks.csv")
    error.winerror = 32
    return error


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (OSError(errno.ENOSPC, "full"), "disk is full"),
        (OSError(errno.EROFS, "read-only"), "read-only"),
        (held_open(), "blocks.csv is open in another program"),
    ],
)
def test_a_fault_while_writing_is_explained_and_changes_nothing(earlier, fault, words):
    with pytest.raises(InputError, match=words), output_folder(earlier, "plan"):
        raise fault
    with pytest.raises(InputError, match=words), output_file(earlier / "a"):
        raise fault
    assert contents(earlier) == OLD
    assert sorted(path.name for path in earlier.iterdir()) == [MANIFEST, "a", "sub"]


@pytest.mark.parametrize("step", range(1, 7))
def test_an_interruption_at_any_move_is_undone(earlier, monkeypatch, step):
    rename, moves = Path.replace, []

    def interrupted(source, target):
        rename(source, target)
        moves.extend([source] * (source != target))
        if len(moves) == step:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(earlier, {"a": "new", "c": "new"})
    assert contents(earlier) == OLD


KILLED = """
import os, sys
from pathlib import Path
from snowroute.files.outputs import output_folder
rename, left = Path.replace, int(sys.argv[2])
def dying(source, target):
    global left
    rename(source, target)
    left -= source != target
    if not left:
        os._exit(9)
Path.replace = dying
with output_folder(Path(sys.argv[1]), "plan") as staging:
    for name in "ac":
        (staging / name).write_text("new", encoding="utf-8")
"""


@pytest.mark.parametrize("step", range(1, 7))
def test_after_a_killed_process_the_next_run_finds_a_whole_result(earlier, step):
    assert subprocess.run(
        [sys.executable, "-c", KILLED, earlier, str(step)], check=False
    ).returncode
    check_destination(earlier, "plan")
    assert contents(earlier) == (OLD if step < 6 else {"a": "new", "c": "new"})


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    replace, held = Path.replace, PermissionError(13, "In use")
    held.winerror, faults = 32, [held, held]

    def scanned(source, target):
        if faults:
            raise faults.pop()
        replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    with output_folder(tmp_path / "plan", "plan") as staging:
        (staging / "map.html").write_text("new")
    assert (tmp_path / "plan" / "map.html").read_text() == "new"


def test_a_file_appears_only_when_it_is_whole(tmp_path):
    path = tmp_path / "folder" / "scenario.toml"
    with output_file(path) as staging:
        staging.write_text("whole", encoding="utf-8")
        assert not path.exists()
    assert contents(tmp_path) == {"folder/scenario.toml": "whole"}
