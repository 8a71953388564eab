"""A real scheduler and two worker processes, all on loopback."""

import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.studies import write_star

from snowroute import InputError, compare_scenarios, load_plan

distributed = pytest.importorskip("distributed")

SWEEP = {"sweeps": ["max_route_minutes=60,90"], "generations": 1, "seeds": 2}
LOOPBACK = "127.0.0.1"


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=0,
        host=LOOPBACK,
        protocol="tcp://",
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
    ) as started:
        yield started


@pytest.fixture
def start_worker(cluster, tmp_path):
    workers = []

    def start(name):
        options = ["--name", name, "--host", LOOPBACK, "--nthreads", "1", "--no-nanny"]
        options += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        module = [sys.executable, "-m", "distributed.cli.dask_worker"]
        workers.append(
            subprocess.Popen([*module, cluster.scheduler_address, *options], cwd=tmp_path)
        )
        return workers[-1]

    yield start
    for worker in workers:
        worker.kill()
        worker.wait()


def runs_on(cluster):
    """The name of the worker of each run that the scheduler knows, or None while it has none."""
    tasks = list(cluster.scheduler.tasks.values())
    return [getattr(t.processing_on, "name", None) for t in tasks if t.key.startswith("_do")]


def wait_until(condition, job):
    deadline = time.monotonic() + 120
    while not condition():
        assert not job.done(), job.result()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(
    root, tmp_path, cluster, start_worker
):
    for folder in ("scenarios", "network_data"):
        shutil.copytree(root / folder, tmp_path / "planner" / folder)
    town = [tmp_path / "planner" / "scenarios" / "town.toml"]
    local = compare_scenarios(town, tmp_path / "local", threads=2, **SWEEP)

    options = SWEEP | {"scheduler": cluster.scheduler_address}
    job = ThreadPoolExecutor(1).submit(compare_scenarios, town, tmp_path / "far", **options)
    wait_until(lambda: len(runs_on(cluster)) == 4, job)
    shutil.rmtree(tmp_path / "planner")  # no worker can have seen these files
    doomed, _ = start_worker("doomed"), start_worker("survivor")
    wait_until(lambda: {"doomed", "survivor"} <= set(runs_on(cluster)), job)
    doomed.kill()
    far = job.result(timeout=300)

    for here, there in zip(local, far, strict=True):
        plans = [load_plan(Path(result.pop("plan"))) for result in (here, there)]
        assert plans[0].legs.equals(plans[1].legs)
        assert plans[0].scenario == plans[1].scenario
        assert here == there
    tables = [(tmp_path / out / "comparison.csv").read_bytes() for out in ("local", "far")]
    assert tables[0] == tables[1]


def test_a_lost_scheduler_is_named(tmp_path, cluster):
    options = {"scheduler": cluster.scheduler_address, "seeds": 1}
    star = [write_star(tmp_path)]
    job = ThreadPoolExecutor(1).submit(compare_scenarios, star, tmp_path / "out", **options)
    wait_until(lambda: runs_on(cluster), job)
    cluster.close()
    with pytest.raises(InputError, match="was lost"):
        job.result(timeout=60)
