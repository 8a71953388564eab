"""Doing runs in processes on this machine.

A new process loads this module first, and must be deaf to Ctrl-C soon: keep its imports light.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from snowroute.common.stopping import WAKE_SECONDS
from snowroute.errors import InputError

if TYPE_CHECKING:
    from snowroute.studies.runs import Run, RunRecord

_MOST_ON_WINDOWS = 61
_SAVING_SECONDS = 60

# In a planning process: a semaphore with a place for each process, held from a search's end until
# its run is saved.
_saving: Any = None


def run_locally(
    runs: Sequence["Run"], processes: int, finished: Callable[["Run", "RunRecord"], None]
) -> None:
    """Do the runs, up to `processes` at once, calling `finished` as each is saved.

    Each process saves its own runs, so that stopping this one loses none whose search has ended.
    """
    context = multiprocessing.get_context("spawn")
    count = min(processes, len(runs), _MOST_ON_WINDOWS)
    (far_end, lifeline), saving = context.Pipe(duplex=False), context.Semaphore(count)
    level = logging.getLogger("snowroute").getEffectiveLevel()
    with far_end, ProcessPoolExecutor(count, context, _start, (far_end, saving, level)) as pool:
        try:
            waiting = {pool.submit(_do, run): run for run in runs}
            while waiting:
                for future in wait(waiting, WAKE_SECONDS, FIRST_COMPLETED).done:
                    finished(waiting.pop(future), future.result())
        except BrokenProcessPool:
            raise InputError(
                "A planning process died, most likely for want of memory. Finished runs are kept: "
                "try again with fewer --threads. (A Python script must start a comparison under "
                '`if __name__ == "__main__":`.)'
            ) from None
        except BaseException:
            with lifeline:  # closed once no process is checking or saving a plan
                for _ in range(count):
                    saving.acquire(timeout=_SAVING_SECONDS)
            raise
    lifeline.close()


def _do(run: "Run") -> "RunRecord":
    from snowroute.studies.runs import attempt

    with ExitStack() as until_saved:
        hold = cache(lambda: until_saved.enter_context(_saving))
        record, plan = attempt(run.scenario, run.settings, searched=hold)
        hold()  # a run without a plan has not done so yet
        return run.save(record, plan)


def _start(lifeline: Any, saving: Any, level: int) -> None:
    global _saving  # noqa: PLW0603 - a semaphore can reach a process only as it starts
    _saving = saving
    # A search that saw Ctrl-C would pass off its best plan so far as a finished run.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_when_cut, args=(lifeline,), daemon=True).start()
    news = logging.StreamHandler()  # such as "compiling"; warnings come back with the record
    news.addFilter(lambda record: level <= record.levelno < logging.WARNING)
    logger = logging.getLogger("snowroute")
    logger.addHandler(news)
    logger.setLevel(min(level, logging.WARNING))


def _exit_when_cut(lifeline: Any) -> None:
    """The pipe closes when the parent gives up, and also when it is killed."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)
