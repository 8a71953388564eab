import multiprocessing

import pytest
from support.studies import write_star

from snowroute.routing.solve import Settings
from snowroute.scenario import load_scenario
from snowroute.studies.bundles import Packer
from snowroute.studies.processes import run_locally
from snowroute.studies.runs import Run


def test_ctrl_c_keeps_the_finished_run_and_ends_the_other(root, tmp_path):
    quick, slow = (
        Run(scenario, Packer().pack(scenario), Settings(seconds=3600, threads=1), tmp_path / "runs")
        for scenario in map(load_scenario, [write_star(tmp_path), root / "scenarios/town.toml"])
    )

    def press_ctrl_c(run, record):
        raise KeyboardInterrupt

    others = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt):
        run_locally([quick, slow], 1, press_ctrl_c)
    assert set(multiprocessing.active_children()) <= others
    assert quick.recall().summary["trucks"] == 2
    assert slow.recall() is None
