"""How soon a search ends after Ctrl-C, at several points of its course."""

import sys
import threading
import time
from _thread import interrupt_main
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from benchmarks.limits import inputs
from benchmarks.measuring import markdown_table
from benchmarks.routing.generated import write_county
from snowroute import plan_routes, schedule_fleet
from snowroute.stopping import stoppable

_SECONDS = 30
_PRESSED_AT = (0.3, 0.5, 0.7, 0.9)  # of the search


def after_ctrl_c() -> str:
    with TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for passes in (4_500, 45_000):
            plan = partial(plan_routes, write_county(folder, passes), folder / "plan")
            rows.append([f"`plan`, {passes:,} passes", *_worst(plan, "routing.solve")])
        timetable = inputs.trips(folder, 4_000)[1]
        fleet = partial(schedule_fleet, timetable, folder / "fleet", shift=5)
        rows.append(["`fleet --shift 5`, 4,000 trips", *_worst(fleet, "scheduler")])
    return markdown_table(["Search", "Ends within", "Checked and saved within"], rows)


def _worst(job: Callable[..., Any], module: str) -> list[str]:
    waits = [_press(job, module, share * _SECONDS) for share in _PRESSED_AT]
    print(waits, flush=True)
    return [f"{max(column):.1f} s" for column in zip(*waits, strict=True)]


def _press(job: Callable[..., Any], module: str, after: float) -> tuple[float, float]:
    """The seconds from Ctrl-C to the end of the search, and to the end of the job."""
    moments: list[float] = []

    def pressed_in_time(*arguments: Any) -> Any:
        timer = threading.Timer(after, interrupt_main)
        moments.append(time.perf_counter() + after)
        timer.start()
        result = stoppable(*arguments)
        timer.cancel()
        moments.append(time.perf_counter())
        return result

    with patch(f"snowroute.{module}.stoppable", pressed_in_time):
        if not job(seconds=_SECONDS).summary["stopped_early"]:
            sys.exit("The search ended before Ctrl-C.")
    return moments[1] - moments[0], time.perf_counter() - moments[0]
