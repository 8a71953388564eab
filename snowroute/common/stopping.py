"""Ctrl-C as a request to stop, heeded where that is safe.

In a job that is `keeping_its_result`, one Ctrl-C never loses a result: it ends a `stoppable`
search, and waits while the result is checked and saved. A second one gives the result up.
"""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

log = logging.getLogger(__name__)

_Result = TypeVar("_Result")

WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no time limit
_BOUNCE_SECONDS = 1.0  # presses this close together are one


@dataclass
class _Keeper:
    """The handler of Ctrl-C during a job."""

    holding: bool = False  # there is a result to lose, and no search that Ctrl-C could end
    held: bool = False  # a press has been held back, and no search has heeded it yet
    first: float = 0.0  # when the first press came, on the monotonic clock; 0 before it

    def __call__(self, *_: object) -> None:
        earlier, self.first = self.first, self.first or time.monotonic()
        if not self.holding or (earlier and _is_a_second_press(earlier)):
            raise KeyboardInterrupt
        if not earlier:
            self.held = True
            with suppress(RuntimeError):  # the press came in the middle of another message
                log.info("Stopping once the result is saved. Ctrl-C again gives it up.")


@contextmanager
def keeping_its_result() -> Iterator[None]:
    """Around a job: hold Ctrl-C back from `result_in_hand`, or the end of a search, onwards."""
    if _handler() is not signal.default_int_handler:
        yield  # Ctrl-C does not come here, or an outer job or the calling program handles it
        return
    with _handled_by(_Keeper()):
        yield


def result_in_hand() -> None:
    """Tell a job that is `keeping_its_result` that only checking and saving are left."""
    _keeper().holding = True


def stoppable(
    search: Callable[[], _Result], stop: threading.Event, tick: Callable[[], None] = lambda: None
) -> _Result:
    """The result of `search`, which must end soon after `stop` is set.

    A first Ctrl-C sets `stop`, and a second abandons the search. The calling thread only waits, and
    calls `tick` a few times a second, so Ctrl-C never lands inside the search.
    """
    future: Future[_Result] = Future()
    watched, keeper = threading.Event(), _keeper()

    def work() -> None:
        watched.wait()
        try:
            future.set_result(search())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    pressed = keeper.first
    while True:
        try:
            keeper.holding = False
            if keeper.held:
                stop.set()
                keeper.held, pressed = False, keeper.first
            watched.set()
            if wait([future], WAKE_SECONDS).done:
                keeper.holding = True
                break
            tick()
        except KeyboardInterrupt:
            if not stop.is_set():
                stop.set()
                pressed = time.monotonic()
                log.info("Stopping, to save the best result so far. Ctrl-C again gives it up.")
            elif _is_a_second_press(pressed):
                raise
        except BaseException:
            stop.set()
            raise
    return future.result()


@contextmanager
def ctrl_c_deferred() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the block calls the function that this yields, or ends."""
    presses: list[int] = []
    usual = _handler()

    def heed() -> None:
        if presses:
            usual(signal.SIGINT, None)
            presses.clear()

    if not (usual is signal.default_int_handler or isinstance(usual, _Keeper)):
        yield heed  # Ctrl-C does not come here, or the calling program handles it
        return
    with _handled_by(lambda number, _: presses.append(number)):
        yield heed
    heed()


def _is_a_second_press(first: float) -> bool:
    return time.monotonic() > first + _BOUNCE_SECONDS


def _handler() -> Any:
    """What Ctrl-C now calls, or None on a thread that it never reaches."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    return signal.getsignal(signal.SIGINT) if on_main_thread else None


def _keeper() -> _Keeper:
    """The job's handler or, where there is none, one that is never called."""
    handler = _handler()
    return handler if isinstance(handler, _Keeper) else _Keeper()


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    earlier = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
