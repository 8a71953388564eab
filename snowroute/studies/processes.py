"""Doing runs in processes on this machine."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from snowroute.errors import InputError
from snowroute.studies.runs import Outcome, Run, attempt

_MOST_ON_WINDOWS = 61
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no time limit


def run_locally(
    runs: Sequence[Run], processes: int | None, finished: Callable[[Run, Outcome], None]
) -> None:
    """Each process saves its own runs, so that stopping this one loses none that has finished."""
    context = multiprocessing.get_context("spawn")
    far_end, lifeline = context.Pipe(duplex=False)
    count = min(processes or os.cpu_count() or 1, len(runs), _MOST_ON_WINDOWS)
    level = logging.getLogger("snowroute").getEffectiveLevel()
    pool = ProcessPoolExecutor(count, context, _start_process, (far_end, level))
    try:
        waiting = {pool.submit(_do, run): run for run in runs}
        while waiting:
            for future in wait(waiting, _WAKE_SECONDS, FIRST_COMPLETED).done:
                finished(waiting.pop(future), future.result())
    except BrokenProcessPool:
        raise InputError(
            "A planning process died, most likely for want of memory. Finished runs are kept: "
            "try again with fewer --threads. (A Python script must start a comparison under "
            '`if __name__ == "__main__":`.)'
        ) from None
    finally:
        lifeline.close()
        pool.shutdown()
        far_end.close()


def _do(run: Run) -> Outcome:
    return run.save(*attempt(run.scenario, run.settings))


def _start_process(lifeline: Any, level: int) -> None:
    # A search that saw Ctrl-C would pass off its best plan so far as a finished run.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_when_cut, args=(lifeline,), daemon=True).start()
    news = logging.StreamHandler()  # such as "compiling"; warnings come back with the outcome
    news.addFilter(lambda record: level <= record.levelno < logging.WARNING)
    logger = logging.getLogger("snowroute")
    logger.addHandler(news)
    logger.setLevel(min(level, logging.WARNING))


def _exit_when_cut(lifeline: Any) -> None:
    """The pipe closes when the parent gives up, and also when it is killed."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)
