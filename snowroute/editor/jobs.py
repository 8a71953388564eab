"""Work that takes long, done beside the server so that the page can watch it and stop it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from snowroute.errors import SnowrouteError

log = logging.getLogger(__name__)

Json = dict[str, Any]


class Job:
    """One piece of work on a thread of its own. What `work` returns is the page's `outcome`."""

    def __init__(self, title: str, work: Callable[["Job"], Json], *, can_stop: bool) -> None:
        self._title, self._work, self._can_stop = title, work, can_stop
        self._share: float | None = None
        self._text = ""
        self._stop_asked = self._stop_told = False
        self._outcome: Json | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)

    @property
    def running(self) -> bool:
        """Whether it has yet to end."""
        return self._outcome is None

    def start(self) -> None:
        """Begin the work, and return at once."""
        self._thread.start()

    def stop(self) -> None:
        """Ask a search to end with the best that it has."""
        self._stop_asked = self._can_stop

    def finish(self) -> None:
        """Wait for work that cannot be stopped, such as saving. A search is only told to stop."""
        self.stop()
        while self.running and not self._can_stop:
            self._thread.join(0.2)  # on Windows, Ctrl-C does not end a wait without a time limit

    def report(self, share: float | None, text: str = "") -> None:
        """Tell the page how far the work is, from 0 to 1 or None if that is not known."""
        self._share, self._text = share, text

    def watch(self, share: float, text: str = "") -> None:
        """Report from within a search, and pass on a request to stop as the Ctrl-C it heeds."""
        self.report(share, text)
        if self._stop_asked and not self._stop_told:
            self._stop_told = True
            raise KeyboardInterrupt

    def status(self) -> Json:
        """What the page shows of it."""
        return {
            "title": self._title,
            "share": self._share,
            "text": self._text,
            "canStop": self._can_stop,
            "stopping": self._stop_asked,
            "outcome": self._outcome,
        }

    def _run(self) -> None:
        try:
            self._outcome = self._work(self)
        except KeyboardInterrupt:
            self._outcome = {"message": "Stopped. Nothing was changed."}
        except Exception as error:
            self._outcome = {"error": explained(error)}


def explained(error: Exception) -> str:
    """An error in words for the page. One that was not foreseen is also logged."""
    if isinstance(error, SnowrouteError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Close other programs, and try again."
    if isinstance(error, OSError) and error.filename:
        return f"Cannot use {error.filename}: {error.strerror}. Close it in other programs."
    log.error("The editor met a fault: %r", error)
    return f"snowroute met a fault of its own ({error!r}). Your earlier changes are on disk."


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The package's warnings while the block runs, since the page's user sees no terminal."""
    found: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.getMessage() not in found:
                found.append(record.getMessage())

    logger, handler = logging.getLogger("snowroute"), Collector(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield found
    finally:
        logger.removeHandler(handler)
