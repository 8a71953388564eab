"""What every command shares: `--json`, warnings on standard error, and exit statuses."""

import json
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console

from snowroute.errors import SnowrouteError

JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, and nothing else, on stdout.")
]

# Markup is off, so that a road called "[red]" stays text.
stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

_INTERRUPTED = 130


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            stderr.print(f"Warning: {record.getMessage()}", style="yellow")
        else:
            stderr.print(record.getMessage())


def print_json(result: Mapping[str, Any]) -> None:
    """Print the one JSON object of a command that was given `--json`."""
    sys.stdout.write(json.dumps(result, indent=2, allow_nan=False) + "\n")


@contextmanager
def reporting(as_json: bool) -> Iterator[None]:
    """Show the package's log while a command runs, and turn its errors into an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows code page lacks most letters
    logger, handler = logging.getLogger("snowroute"), _StderrHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    except SnowrouteError as error:
        _fail(str(error), error.exit_status, as_json)
    except MemoryError:
        _fail("Out of memory. Close other programs, or use a smaller input.", 2, as_json)
    except KeyboardInterrupt:
        _fail("Stopped.", _INTERRUPTED, as_json)
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _fail(message: str, status: int, as_json: bool) -> None:
    stderr.print(f"Error: {message}", style="red")
    if as_json:
        print_json({"error": message, "status": status})
    raise typer.Exit(status)
