"""`snowroute edit` without a browser."""

import socket
import struct
import sys

import pytest
from support.editor import running_editor, two_routes
from support.planning import run

from snowroute import load_plan


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return two_routes(tmp_path_factory.mktemp("town")).with_name("scenario-plan")


def applied(folder, scratch, rows):
    (scratch / "edits.csv").write_text(f"action,road,route\n{rows}", encoding="utf-8")
    return run("edit", folder, "--apply", scratch / "edits.csv", "--out", scratch / "new")


def test_no_rows_give_the_plan_back_leg_for_leg(folder, tmp_path):
    assert applied(folder, tmp_path, "")[0] == 0
    assert load_plan(tmp_path / "new").legs.equals(load_plan(folder).legs)


def test_a_move_past_a_limit_is_saved_with_its_breach(folder, tmp_path):
    status, summary = applied(folder, tmp_path, "move,DE Street,1\n")
    assert (status, summary["total_minutes"]) == (0, pytest.approx(14 + 4))
    assert [breach["rule"] for breach in summary["breaches"]] == ["route-limit"]


def test_a_refused_edit_names_its_row_and_nothing_is_written(folder, tmp_path):
    status, answer = applied(folder, tmp_path, "move,DE Street,1\nmove,CG Street,2\n")
    assert status == 2
    assert all(words in answer["error"] for words in ("row 3", "no service there"))
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["{0}", "--out", "{0}-new"], "--apply and --out together"),
        (["{0}-missing", "--no-browser"], "does not exist"),
        (["{0}/../roads.geojson", "--no-browser"], "snowroute init"),
        (["{0}/..", "--no-browser"], "plan"),
    ],
)
def test_mistakes_are_explained(folder, arguments, words):
    status, answer = run("edit", *(each.format(folder) for each in arguments))
    assert (status, words in answer["error"]) == (2, True), answer


def test_browsers_that_hang_up_leave_it_answering_and_silent(folder, capfd):
    reset_on_closing = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
    with running_editor(folder) as editor:
        for sent in (b"", b"GET /") * 10:
            with socket.create_connection(("127.0.0.1", editor.port)) as connection:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset_on_closing)
                connection.sendall(sent)
        assert editor.status()["job"] is None
    assert "Traceback" not in capfd.readouterr().err
