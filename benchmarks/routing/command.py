"""The whole `snowroute plan` command, timed and weighed from outside."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.routing.generated import write_county
from benchmarks.routing.instances import ROOT, scenario_file
from benchmarks.routing.judge import InvalidAnswerError
from benchmarks.routing.results import Figures
from benchmarks.routing.runs import GENERATED, Run

_SNOWROUTE = [sys.executable, "-m", "snowroute"]


def compile_kernels() -> None:
    """Plan a small town, after which the compiled code is on disk."""
    with tempfile.TemporaryDirectory() as scratch:
        town = str(ROOT / "scenarios" / "town.toml")
        plan = [*_SNOWROUTE, "plan", town, "--out", f"{scratch}/plan", "--generations", "1"]
        subprocess.run(plan, check=True, stdout=subprocess.DEVNULL, cwd=ROOT)


def run_command(run: Run) -> Figures:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if run.case in GENERATED:
            scenario = write_county(scratch, passes=int(run.case.split("-")[1]))
        else:
            scenario = scenario_file(run.case)
        options = [f"--{key}={getattr(run, key)}" for key in ("seconds", "seed", "threads")]
        plan = [*_SNOWROUTE, "plan", str(scenario), f"--out={scratch / 'plan'}", "--json", *options]
        figures = _watch(plan, scratch / "summary.json")
        figures["outside_seconds"] = figures["command_seconds"] - run.seconds
        summary = json.loads((scratch / "summary.json").read_text(encoding="utf-8"))
        check = [*_SNOWROUTE, "check", str(scratch / "plan")]
        if subprocess.run(check, check=False, stdout=subprocess.DEVNULL).returncode:
            raise InvalidAnswerError("the saved plan fails `snowroute check`")
    keys = ("trucks", "served_share", "service_distance", "deadhead_distance")
    return {
        **figures,
        **{key: summary[key] for key in keys},
        "total": 60 * summary["total_minutes"],
    }


def _watch(command: list[str], output: Path) -> Figures:
    started, peak = time.perf_counter(), 0
    with output.open("wb") as file, psutil.Popen(command, stdout=file) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return {"command_seconds": time.perf_counter() - started, "peak_bytes": peak}
