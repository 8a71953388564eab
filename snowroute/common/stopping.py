"""Ctrl-C as a request to stop, heeded where that is safe."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

log = logging.getLogger(__name__)

_Result = TypeVar("_Result")

_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no time limit
_BOUNCE_SECONDS = 1.0  # presses this close together are one


def stoppable(
    search: Callable[[], _Result], stop: threading.Event, tick: Callable[[], None] = lambda: None
) -> _Result:
    """The result of `search`, which must end soon after `stop` is set.

    A first Ctrl-C sets `stop`, and a second abandons the search. The calling thread only waits, and
    calls `tick` a few times a second, so Ctrl-C never lands inside the search.
    """
    future: Future[_Result] = Future()
    watched = threading.Event()

    def work() -> None:
        watched.wait()
        try:
            future.set_result(search())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    pressed = 0.0
    while True:
        try:
            watched.set()
            if wait([future], _WAKE_SECONDS).done:
                break
            tick()
        except KeyboardInterrupt:
            if not stop.is_set():
                stop.set()
                pressed = time.monotonic()
                log.info("Stopping, to save the best result so far. Ctrl-C again gives it up.")
            elif time.monotonic() > pressed + _BOUNCE_SECONDS:
                raise
        except BaseException:
            stop.set()
            raise
    return future.result()


@contextmanager
def ctrl_c_deferred() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the block calls the function that this yields, or ends."""
    presses: list[int] = []

    def heed() -> None:
        if presses:
            raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield heed  # Ctrl-C does not come here, or the calling program handles it
        return
    signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
    try:
        yield heed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    heed()
