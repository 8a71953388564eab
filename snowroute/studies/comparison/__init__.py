"""Comparing scenarios: variants -> runs -> results -> table -> page, workbook and CSV.

Start at `compare`. `variants` loads the scenarios, `results` gathers each one's seeds, `figures`
works out the `table`, and `report` writes it, with the charts of `trade_offs`.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from snowroute.common.arguments import as_texts
from snowroute.common.phrases import counted
from snowroute.common.stopping import keeping_its_result, result_in_hand
from snowroute.errors import InputError
from snowroute.files.outputs import output_folder
from snowroute.planner import search_settings
from snowroute.routing.solve import usable_cores
from snowroute.studies.bundles import Packer
from snowroute.studies.cluster import run_on_cluster
from snowroute.studies.comparison.figures import tabulate
from snowroute.studies.comparison.report import write_comparison
from snowroute.studies.comparison.results import VariantResult
from snowroute.studies.comparison.table import Comparison
from snowroute.studies.comparison.variants import Variant, load_variants
from snowroute.studies.processes import run_locally
from snowroute.studies.runs import Run, RunRecord

log = logging.getLogger(__name__)

KIND = "comparison"


@dataclass(frozen=True)
class RunOptions:
    """How long each run searches, with which seeds, and where."""

    seconds: float | None = None  # of search in each run; by default the scenario's
    generations: int | None = None  # in place of seconds, for a result that repeats
    seed: int = 0  # the first; the others count up from it
    seeds: int = 3  # how many runs each scenario gets
    threads: int | None = None  # how many runs go at once; by default one a core
    scheduler: str | None = None  # the address of a Dask cluster, to run there instead

    def __post_init__(self) -> None:
        if self.seeds < 1:
            raise InputError(f"seeds is {self.seeds}. Give a whole number of at least 1.")


class Study(NamedTuple):
    """A finished comparison: its runs, and the table made of them."""

    results: list[VariantResult]  # one for each variant, the baseline's first
    comparison: Comparison  # has a row for each of those

    def summaries(self) -> list[dict[str, Any]]:
        """Each scenario's summary as plain JSON, as `--json` prints it."""
        pairs = zip(self.results, self.comparison.rows, strict=True)
        return [result.as_json() | {"flags": row.flags} for result, row in pairs]


def compare_scenarios(
    scenarios: Sequence[str | Path],
    out: str | Path,
    *,
    overrides: Sequence[str] = (),
    sweeps: Sequence[str] = (),
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    seeds: int = 3,
    threads: int | None = None,
    scheduler: str | None = None,
) -> list[dict[str, Any]]:
    """Compare scenario files in the folder `out`, and return each one's summary.

    The options are those of `snowroute compare`, and the first scenario is the baseline. Runs go
    to other processes, so a script must call this under `if __name__ == "__main__":`.
    """
    options = RunOptions(seconds, generations, seed, seeds, threads, scheduler)
    paths = [Path(path) for path in as_texts(scenarios)]
    variants = load_variants(paths, as_texts(overrides), as_texts(sweeps), seeds)
    return compare(variants, options, Path(out)).summaries()


@keeping_its_result()
def compare(variants: Sequence[Variant], options: RunOptions, out: Path) -> Study:
    """Plan each variant with each seed, and write the comparison in the folder `out`.

    The first variant is the baseline. Runs that have already finished in `out` are reused.
    """
    study = run_study(variants, options, out)
    with output_folder(out, KIND) as staging:
        write_comparison(study.comparison, staging, home=out)
    return study


def run_study(variants: Sequence[Variant], options: RunOptions, out: Path) -> Study:
    """Do the runs of `compare` under `out`, and write no report."""
    packer = Packer()
    runs = [_runs_of(variant, options, packer, out) for variant in variants]
    with output_folder(out, KIND, add=True):
        pass  # claims the folder, so that an interrupted comparison can go on in it
    # Seed by seed, so that bad input in any scenario shows early.
    records = _finish([run for same_seed in zip(*runs, strict=True) for run in same_seed], options)
    result_in_hand()
    results = [
        VariantResult(variant, [(run, records[run.folder]) for run in own])
        for variant, own in zip(variants, runs, strict=True)
    ]
    return Study(results, tabulate(results))


def _runs_of(variant: Variant, options: RunOptions, packer: Packer, out: Path) -> list[Run]:
    scenario = variant.scenario
    first = search_settings(
        scenario, options.seconds, options.generations, options.seed, options.threads
    )
    packed, home = packer.pack(scenario), out.absolute() / "runs"
    # One core each: every run gets the same effort, however many there are.
    return [
        Run(scenario, packed, replace(first, seed=seed, threads=1), home)
        for seed in range(options.seed, options.seed + options.seeds)
    ]


def _finish(runs: list[Run], options: RunOptions) -> dict[Path, RunRecord]:
    records = {run.folder: record for run in runs if (record := run.recall())}
    to_do = [run for run in runs if run.folder not in records]
    reused = f"; {len(records):,} finished earlier" if records else ""
    log.info("%s to do%s.", counted(len(to_do), "run"), reused)

    def finished(run: Run, record: RunRecord) -> None:
        records[run.folder] = record
        name, seed = run.scenario.name, run.settings.seed
        news = counted(record.summary["trucks"], "truck") if record.summary else "no plan"
        log.info("[%d/%d] %s, seed %d: %s", len(records), len(runs), name, seed, news)

    try:
        if to_do and options.scheduler:
            run_on_cluster(to_do, options.scheduler, finished)
        elif to_do:
            run_locally(to_do, options.threads or usable_cores(), finished)
    except KeyboardInterrupt:
        log.info("Finished runs are kept, and the same command goes on from them.")
        raise
    return records
