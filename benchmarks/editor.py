"""Measure how soon the editor is usable, and how soon it answers a move.

    python benchmarks/editor.py SCENARIO [--plan FOLDER] [--moves N] [--seconds S]

The real command runs on copies, and its page in headless Chromium with no graphics card. Routes
count as usable once they are drawn and the first selection has its prices. A move takes a whole
street, drawn at random, to the cheapest nearby route; it is timed in the page, from the request
until the new routes are on screen. The CPU times are the server's and the tab's together.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from measuring import compile_kernels
from playwright.sync_api import Page

from snowroute import load_plan, plan_routes
from snowroute.planner import save_plan
from snowroute.scenario.toml_text import toml_value

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support.browser import open_served
from support.editor import running_editor

PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
STREETS = "[...new Set(app.plan.served.map((leg) => leg.piece.name))].filter(Boolean).sort()"
# As a click and then "Take the whole street" do. Gives the number of routes that are offered.
SELECT = """
  const first = app.plan.served.find((leg) => leg.piece.name === street).piece;
  app.select(app.streets.wholeStreets([first]));
  await app.preview({ action: "move", pieces: app.selection.map((p) => p.index), from_route: "" });
  PAINTED;
  return document.querySelectorAll("button.option").length;
"""
MOVE = """
  const before = app.state.edits.length;
  document.querySelector("button.option").click();
  while (document.body.ariaBusy === "true") await new Promise((wake) => setTimeout(wake, 2));
  PAINTED;
  if (app.state.edits.length === before) throw new Error("The move was not made.");
"""


class Taken(NamedTuple):
    seconds: float
    cpu_seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} s of CPU)"


class Sitting:
    """A running editor and its open page."""

    def __init__(self, started: float, server: psutil.Process, page: Page) -> None:
        self._started, self._server, self.page = started, server, page
        self._tab = page.context.new_cdp_session(page)
        self._tab.send("Performance.enable")

    def so_far(self) -> Taken:
        """Since the command was given."""
        metrics = self._tab.send("Performance.getMetrics")["metrics"]
        tab = next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")
        return Taken(time.perf_counter() - self._started, tab + sum(self._server.cpu_times()[:2]))

    def run(self, script: str, street: str = "") -> tuple[Any, Taken]:
        before = self.so_far()
        code = f"async (street) => {{ {script.replace('PAINTED', PAINTED)} }}"
        answer = self.page.evaluate(code, street)
        return answer, Taken(*(now - then for now, then in zip(self.so_far(), before, strict=True)))


@contextmanager
def sitting(target: Path) -> Iterator[Sitting]:
    started = time.perf_counter()
    with running_editor(target) as editor, open_served(editor.address) as page:
        yield Sitting(started, psutil.Process(editor.process.pid), page)


def spread(times: list[Taken]) -> str:
    median, worst = (
        Taken(*map(pick, zip(*times, strict=True))) for pick in (statistics.median, max)
    )
    return f"median {median}, worst {worst}"


def measure(scenario: Path, moves: int) -> None:
    with sitting(scenario) as editor:
        editor.run("PAINTED")
        drawn = editor.so_far()
        streets = random.Random(0).sample(editor.page.evaluate(STREETS), moves)
        editor.run(SELECT, streets[0])
        print(f"  routes drawn in {drawn}, and usable in {editor.so_far()}")
        priced, moved = [], []
        for street in reversed(streets):
            options, taken = editor.run(SELECT, street)
            priced.append(taken)
            if options:
                moved.append(editor.run(MOVE)[1])
    print(f"  {len(priced)} selections priced: {spread(priced)}")
    print(f"  {len(moved)} moves: {spread(moved)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--plan", type=Path, help="a plan of the scenario; by default one is made")
    parser.add_argument("--moves", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=60, help="for making the plan")
    options = parser.parse_args()
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        scenario, folder = Path(scratch, "county.toml"), Path(scratch, "county-plan")
        extended = toml_value(str(options.scenario.resolve()))
        scenario.write_text(f"extends = {extended}\n", encoding="utf-8")
        print(options.scenario.name)
        with sitting(scenario) as editor:
            editor.run("PAINTED")
            print(f"  with no plan yet, usable in {editor.so_far()}")
        if options.plan:
            save_plan(load_plan(options.plan), folder)
        else:
            plan_routes(scenario, folder, seconds=options.seconds)
        measure(scenario, options.moves)


if __name__ == "__main__":
    main()
