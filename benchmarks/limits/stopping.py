"""How soon a search ends after Ctrl-C, at several points of its course."""

import signal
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
from snowroute.common.stopping import stoppable

_SECONDS = 30
_PRESSED_AT = (9, 15, 21, 27)  # seconds into the search


def after_ctrl_c() -> str:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it
    with TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for passes in (4_500, 45_000):
            plan = partial(plan_routes, write_county(folder, passes), folder / "plan")
            rows.append([f"`plan`, {passes:,} passes", *_cells(plan, "routing.solve")])
        timetable = inputs.trips(folder, 20_000)[1]
        fleet = partial(schedule_fleet, timetable, folder / "fleet", shift=5)
        rows.append(["`fleet --shift 5`, 20,000 trips", *_cells(fleet, "scheduler")])
    presses = [f"Ctrl-C at {second} s" for second in _PRESSED_AT]
    return markdown_table(["Search", *presses, "Checking and saving, at most"], rows)


def _cells(job: Callable[..., Any], module: str) -> list[str]:
    waits = [_press(job, module, second) for second in _PRESSED_AT]
    print(waits, flush=True)
    ending, saving = zip(*waits, strict=True)
    return [f"{seconds:.1f} s" for seconds in (*ending, max(saving))]


def _press(job: Callable[..., Any], module: str, after: float) -> tuple[float, float]:
    """The seconds from Ctrl-C to the end of the search, and from then to the end of the job."""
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
    return moments[1] - moments[0], time.perf_counter() - moments[1]
