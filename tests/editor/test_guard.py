"""The real server answers its own page, and tells anybody else nothing."""

import json
import socket

import pytest
from support.editor import files_in, running_editor, two_routes

from snowroute.editor.guard import MAX_REQUEST_BYTES
from snowroute.editor.server import listener_on
from snowroute.errors import InputError

MOVE = {"action": "move", "road": "DE Street", "route": "1"}
YARD = {"action": "site", "section": "depots", "name": "New", "lon": -75, "lat": 42}
ASKED = {
    "routes/edit": {"edit": MOVE},
    "routes/preview": {"edit": MOVE},
    "routes/step": {"step": "undo"},
    "routes/directions": {"name": "1"},
    "setup/change": {"change": YARD},
    "setup/step": {"step": "undo"},
    "plan": {"seconds": 1},
    "save": {},
    "export": {"format": "csv"},
    "restore": {"name": "x"},
    "stop": {},
}
# These are only words in a header or a query: every request goes to the test's own server.
STRANGERS = {
    "no secret": {"query": ""},
    "an empty secret": {"query": "token="},
    "a wrong secret": {"query": "token=" + "A" * 43},
    "a secret that is not ASCII": {"query": "token=%C3%A5%FF"},
    "a foreign host": {"headers": {"Host": "other.example:{port}"}},
    "a host that begins like ours": {"headers": {"Host": "127.0.0.1.other.example:{port}"}},
    "a host without the port": {"headers": {"Host": "127.0.0.1"}},
    "a foreign origin": {"headers": {"Origin": "http://other.example"}},
    "the origin of another port": {"headers": {"Origin": "http://127.0.0.1:1"}},
    "the origin of a file": {"headers": {"Origin": "null"}},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return two_routes(tmp_path_factory.mktemp("guarded")).parent


@pytest.fixture(scope="module")
def editor(folder):
    with running_editor(folder / "scenario.toml") as running:
        yield running


@pytest.mark.parametrize("stranger", STRANGERS)
def test_a_stranger_changes_nothing_and_learns_nothing(editor, folder, stranger):
    how = STRANGERS[stranger]
    headers = {name: text.format(port=editor.port) for name, text in how.get("headers", {}).items()}
    files, status = files_in(folder), editor.status()
    requests = [("GET", path, None) for path in ("/", "/api/status", "/exported/a.csv", "/other")]
    requests += [("OPTIONS", "/api/routes/edit", None)]
    requests += [
        ("POST", f"/api/{path}", json.dumps({"revision": status["revision"]} | body))
        for path, body in ASKED.items()
    ]
    answers = [editor.request(*each, query=how.get("query"), headers=headers) for each in requests]

    ((code, text),) = {(code, text) for code, text, _ in answers}  # the same for every path
    assert code == 403
    assert len(text) < 80
    assert not any(word in text for word in ("Town", "Street", folder.name, editor.query[6:]))
    assert not any("access-control" in str(headers).lower() for _, _, headers in answers)
    assert (files_in(folder), editor.status()) == (files, status)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_its_own_page_is_answered(editor, host):
    own = {"Host": f"{host}:{editor.port}", "Origin": f"http://{host}:{editor.port}"}
    code, text, headers = editor.request("GET", "/", headers=own)
    assert (code, "DE Street" in text) == (200, True)
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store"
    assert "Set-Cookie" not in headers


@pytest.mark.parametrize(
    ("headers", "code"),
    [({"Content-Length": MAX_REQUEST_BYTES + 1}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_a_request_of_too_great_or_unknown_size_is_not_read(editor, headers, code):
    assert editor.request("POST", "/api/routes/edit", headers=headers)[0] == code


@pytest.mark.parametrize(
    "path",
    [
        "/scenario.toml",
        "/exported/plan.json",
        "/exported/../scenario.toml",
        "/exported/..%2Fscenario.toml",
        "/exported/..%5Cscenario.toml",
    ],
)
def test_only_exported_files_are_handed_out(editor, path):
    assert editor.request("GET", path)[0] == 404


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("restore", {"name": ".."}),
        ("export", {"format": "../csv"}),
        ("export", {"format": "csv", "route": "../1"}),
        ("export", {"format": "csv", "out": "elsewhere"}),
        ("setup/change", {"change": {"action": "basics", "extends": "other.toml"}}),
        ("setup/change", {"change": {"action": "take-back", "path": ["extends"]}}),
        ("routes/edit", {"edit": {"action": "move", "pieces": [-1], "route": "1"}}),
        ("routes/edit", {"edit": "move"}),
    ],
)
def test_a_request_cannot_name_a_file_or_what_is_not_there(editor, folder, path, body):
    files = files_in(folder)
    assert "fault of its own" not in editor.post(path, **body)["error"]
    assert files_in(folder) == files


def test_it_listens_on_loopback_alone_and_a_port_in_use_is_told():
    with listener_on(0) as listener:
        address, port = listener.getsockname()
        assert (listener.family, address) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            listener_on(port)
