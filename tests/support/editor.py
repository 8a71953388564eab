"""The real editor, as a process of its own on loopback, and ways to use its page."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from snowroute.planner import save_plan
from support.networks import FREE_TURNS, lon_lat
from support.town import make_town

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 180  # the first plan on a machine compiles the search


def two_routes(folder, names=None, *, planned=True, **keys):
    """The town's scenario file, and if `planned` the plan beside it that the editor opens.

    Route 1 serves AB and BC, and route 2 AD and DE. Each takes 8 minutes, of a limit of 12.
    `names` gives some roads other names.
    """
    roads = {ends: {"kind": "main"} for ends in ("AD", "DE")}
    for ends, name in (names or {}).items():
        roads.setdefault(ends, {})["name"] = name
    town = make_town(folder, roads, **{"turns": FREE_TURNS, "max_route_minutes": 12} | keys)
    if planned:
        save_plan(town.plan("A=B=C=B=A", "A=D=E=D=A"), folder / "scenario-plan")
    return folder / "scenario.toml"


def files_in(folder):
    """The content of every file, to tell whether any has changed."""
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(folder): path.read_bytes() for path in found}


class RunningEditor:
    """Asks as the page does, unless it is given other headers or another query."""

    def __init__(self, process, address):
        self.process, self.address = process, address
        self.port, self.query = urlsplit(address).port, urlsplit(address).query

    def request(self, method, path, body=None, *, query=None, headers=None):
        """The status, the text and the headers of the answer."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        try:
            target = f"{path}?{self.query if query is None else query}"
            connection.request(method, target, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode(errors="replace"), response.headers
        finally:
            connection.close()

    def status(self):
        return json.loads(self.request("GET", "/api/status")[1])

    def data(self, page=""):
        """What a page that is loaded now is told."""
        html = self.request("GET", "/", query=f"{self.query}&page={page}")[1]
        return json.loads(re.search(r'id="page-data">(.*?)</script>', html, re.DOTALL)[1])

    def post(self, path, **body):
        """The answer or, if it starts a job, that job's outcome."""
        body = {"revision": self.status()["revision"]} | body
        answer = json.loads(self.request("POST", f"/api/{path}", json.dumps(body))[1])
        deadline = time.monotonic() + PATIENCE_SECONDS
        while "job" in answer and answer["job"]["outcome"] is None:
            assert time.monotonic() < deadline
            time.sleep(0.1)
            answer = self.status()
        return answer["job"]["outcome"] if "job" in answer else answer

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def running_editor(target):
    """`snowroute edit TARGET`, killed when the block ends."""
    command = [sys.executable, "-m", "snowroute", "edit", Path(target).resolve(), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            found = re.search(r"http://\S+", process.stdout.readline())
            assert found, "the editor did not start"
            yield RunningEditor(process, found[0])
        finally:
            process.kill()


def pixel_of(page, x, y):
    """Where in the browser's window a place of the town is, given in metres from A."""
    script = """([lon, lat]) => {
      const { x, y } = app.map.latLngToContainerPoint([lat, lon]);
      const box = app.map.getContainer().getBoundingClientRect();
      return [box.left + x, box.top + y];
    }"""
    return page.evaluate(script, list(lon_lat(x, y)))


def find_street(page, name):
    page.get_by_label("Find a street").fill(name)
    page.keyboard.press("Enter")


def click(page, name, within=None):
    """Click the first button that has this name."""
    place = page.locator(within) if within else page
    place.get_by_role("button", name=name, exact=True).first.click()
