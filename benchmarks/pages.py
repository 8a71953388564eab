"""Measure the map and the route book of saved plans.

    python benchmarks/pages.py PLAN_FOLDER... [--book]

The map is opened from disk in headless Chromium, with no network and no graphics card. It counts
as usable once it is drawn and has answered a click on a route.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pypdfium2
from playwright.sync_api import Page

from snowroute.plans.store import load_plan
from snowroute.reports import write_map
from snowroute.reports.book import write_book
from snowroute.reports.handout import select

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support.browser import open_page

# Run a script, wait until its frame is on screen, and give the seconds that took.
TIMED = """async ([script, sinceOpening]) => {
  const start = sinceOpening ? 0 : performance.now();
  eval(script);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def timed(job: Callable[[], None]) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    job()
    return f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"


def browser_cpu_seconds(page: Page) -> float:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")


def measure(folder: Path, scratch: Path, *, book: bool) -> None:
    plan, path = load_plan(folder), scratch / "map.html"
    print(f"{plan.scenario.name}: {len(plan.routes)} routes, {len(plan.legs):,} legs")
    writing = timed(lambda: write_map(plan, path))
    print(f"  map: {path.stat().st_size / 1e6:.1f} MB, written in {writing}")
    with open_page(path) as page:
        usable = page.evaluate(TIMED, ["document.querySelector('#routes td').click()", True])
        cpu = browser_cpu_seconds(page)
        whole = page.evaluate(TIMED, ["app.pickRoute(null)", False])
        slider = page.evaluate(TIMED, ["app.show({ time: app.plan.end / 2 })", False])
    print(f"  usable in {usable:.1f} s ({cpu:.1f} s of the tab's CPU)")
    print(f"  all routes redrawn in {whole:.2f} s; a move of the slider in {slider:.2f} s")
    if book:
        writing = timed(lambda: write_book(select(plan), scratch))
        with pypdfium2.PdfDocument(scratch / "route-book.pdf") as pages:
            print(f"  route book: {len(pages)} pages, written in {writing}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="PLAN_FOLDER")
    parser.add_argument("--book", action="store_true", help="also time the route book")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        with tempfile.TemporaryDirectory() as scratch:
            measure(folder, Path(scratch), book=arguments.book)


if __name__ == "__main__":
    main()
