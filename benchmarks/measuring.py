"""Timing and weighing a command from outside, and putting figures into the manual."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parent.parent
SNOWROUTE = [sys.executable, "-m", "snowroute"]


class Measured(NamedTuple):
    status: int
    output: str  # standard output
    seconds: float
    peak_bytes: int


def measure(*arguments: object, most_bytes: float = float("inf")) -> Measured:
    """Run a snowroute command, and kill it if it takes more memory than `most_bytes`."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as file:
        with psutil.Popen([*SNOWROUTE, *map(str, arguments)], stdout=file) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, process.memory_info().rss)
                    if peak > most_bytes:
                        process.kill()
                time.sleep(0.02)
        file.seek(0)
        output = file.read().decode(errors="replace")
    return Measured(process.returncode, output, time.perf_counter() - started, peak)


def compile_kernels() -> None:
    """Plan a small town, after which the compiled code is on disk."""
    with tempfile.TemporaryDirectory() as scratch:
        town = str(ROOT / "scenarios" / "town.toml")
        plan = [*SNOWROUTE, "plan", town, "--out", f"{scratch}/plan", "--generations", "1"]
        subprocess.run(plan, check=True, stdout=subprocess.DEVNULL, cwd=ROOT)


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def rewrite(page: Path, name: str, text: str) -> None:
    """Put `text` between `<!-- NAME -->` and `<!-- /NAME -->`."""
    before, _, after = re.split(rf"<!-- /?{name} -->", page.read_text(encoding="utf-8"))
    text = f"{before}<!-- {name} -->\n{text}\n<!-- /{name} -->{after}"
    page.write_text(text, encoding="utf-8", newline="\n")
