"""The whole `snowroute plan` command, timed and weighed from outside."""

import json
import tempfile
from pathlib import Path

from benchmarks.measuring import measure
from benchmarks.routing.generated import write_county
from benchmarks.routing.instances import NO_PREFERENCES, scenario_file
from benchmarks.routing.judge import InvalidAnswerError
from benchmarks.routing.results import Figures
from benchmarks.routing.runs import GENERATED, Run


def run_command(run: Run) -> Figures:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if run.case in GENERATED:
            scenario = write_county(scratch, passes=int(run.case.split("-")[1]))
        else:
            scenario = scenario_file(run.case)
        options = [f"--{key}={getattr(run, key)}" for key in ("seconds", "seed", "threads")]
        options.append(f"--set={NO_PREFERENCES}")
        done = measure("plan", scenario, f"--out={scratch / 'plan'}", "--json", *options)
        if done.status or measure("check", scratch / "plan").status:
            raise InvalidAnswerError("no plan was saved that passes `snowroute check`")
    summary = json.loads(done.output)
    return {
        "command_seconds": done.seconds,
        "outside_seconds": done.seconds - run.seconds,
        "peak_gigabytes": done.peak_bytes / 1e9,
        "deadhead_share": summary["deadhead_distance"] / summary["service_distance"],
        "trucks": summary["trucks"],
        "total": 60 * summary["total_minutes"],
    }
