"""Doing runs on a Dask cluster, whose workers get the files and send back the plans."""

import logging
import os
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from snowroute.common.version import __version__
from snowroute.errors import InputError
from snowroute.plans.plan import Plan
from snowroute.routing.solve import Settings
from snowroute.studies.bundles import bundle_of, unpack
from snowroute.studies.runs import Run, RunRecord, attempt

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_KEPT = "Finished runs are kept, and the same command goes on from them."

# Runs in one process would share DEAP's random numbers and the log.
_ONE_AT_A_TIME = threading.Lock()


def run_on_cluster(
    runs: Sequence[Run], address: str, finished: Callable[[Run, RunRecord], None]
) -> None:
    """Do the runs on the Dask cluster at `address`, calling `finished` as each is saved.

    The scheduler gives the runs of a worker that stops to the others.
    """
    with _connect(address) as client:
        from distributed import KilledWorker

        if not client.nthreads():
            log.warning("The cluster has no workers yet. Start some: dask worker %s", address)
        waiting = _submit(client, runs)

        def collect() -> None:
            for future in [future for future in waiting if future.done()]:
                run = waiting[future]
                record = run.save(*future.result())
                del waiting[future]  # which frees the plan on its worker
                finished(run, record)

        try:
            while waiting:
                time.sleep(_POLL_SECONDS)
                collect()
        except KeyboardInterrupt:
            collect()
            raise
        except KilledWorker:
            raise InputError(
                f"A run stopped every worker that tried it. Raise their --memory-limit. {_KEPT}"
            ) from None
        except (CancelledError, OSError):
            raise InputError(f"The scheduler at {address} was lost. {_KEPT}") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Give the address that `dask scheduler` prints, as tcp://HOST:PORT."
        ) from None


def _submit(client: Any, runs: Sequence[Run]) -> dict[Any, Run]:
    sources = {digest: path for run in runs for digest, path in run.packed.sources.items()}
    with warnings.catch_warnings():
        # Scattered data would be lost with its worker; the scheduler keeps a task's arguments.
        warnings.filterwarnings("ignore", "Sending large graph")
        bundles = {
            digest: client.submit(bytes, bundle_of(path), key=f"snowroute-files-{digest}")
            for digest, path in sources.items()
        }
    return {
        client.submit(
            _do,
            __version__,
            run.packed.text,
            {digest: bundles[digest] for digest in run.packed.sources},
            run.settings,
            pure=False,
        ): run
        for run in runs
    }


def _do(
    version: str, text: str, bundles: dict[str, bytes], settings: Settings
) -> tuple[RunRecord, Plan | None]:
    if version != __version__:
        raise InputError(
            f"A worker has snowroute {__version__}. Install {version} on every worker."
        )
    with _ONE_AT_A_TIME, TemporaryDirectory(ignore_cleanup_errors=True) as folder:

        def without_scratch_paths(message: str) -> str:
            for digest in bundles:
                message = message.replace(f"{Path(folder, digest)}{os.sep}", "")
            return message

        try:
            record, plan = attempt(unpack(text, bundles, Path(folder)), settings)
        except InputError as error:
            raise InputError(without_scratch_paths(str(error))) from None
    record.warnings = list(map(without_scratch_paths, record.warnings))
    # This machine's kind of path may not exist on the planner's, which has the scenario anyway.
    return record, plan and replace(plan, scenario=None)  # type: ignore[arg-type]
