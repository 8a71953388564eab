"""Doing runs side by side, each in its own process, and recording each as it ends."""

import json
import os
import subprocess
import sys
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

from benchmarks.routing import results
from benchmarks.routing.instances import ROOT
from benchmarks.routing.runs import Run

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run_all(runs: list[Run], path: Path, jobs: int, scale: float) -> bool:
    """Keep `jobs` cores busy, and say whether every run gave a valid answer."""
    running: dict[Future[bool], Run] = {}
    futures = []
    with ThreadPoolExecutor(jobs) as pool:
        for run in runs:
            while running and run.threads + sum(each.threads for each in running.values()) > jobs:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    del running[future]
            futures.append(pool.submit(_run, run, path, scale))
            running[futures[-1]] = run
    return all(future.result() for future in futures)


def _run(run: Run, path: Path, scale: float) -> bool:
    commit, scaled = _commit(), run._replace(seconds=run.seconds * scale)
    worker = subprocess.run(
        [sys.executable, "-m", "benchmarks.routing.worker", json.dumps(scaled)],
        cwd=ROOT,
        env=os.environ | _ONE_THREAD,
        capture_output=True,
        check=False,
    )
    if worker.returncode:
        print(f"{run}: failed\n{worker.stderr.decode(errors='replace')[-2_000:]}", flush=True)
        return False
    figures = json.loads(worker.stdout.splitlines()[-1])
    results.append(path, run, {**figures, "commit": commit})
    shown = [
        f"{key} {figures[key]:,.0f}" for key in ("total", "deadhead", "trucks") if key in figures
    ]
    print(f"{run}: {figures.get('fault') or ', '.join(shown)}", flush=True)
    return "fault" not in figures


def _commit() -> str:
    git = ["git", "--no-optional-locks", "-C", str(ROOT)]
    try:
        commit = subprocess.check_output([*git, "rev-parse", "--short", "HEAD"], encoding="utf-8")
        edited = subprocess.check_output([*git, "status", "--porcelain", "snowroute"])
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return commit.strip() + "+" * bool(edited)
