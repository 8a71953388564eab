import subprocess
import sys

import pytest

# A cap on a file's size fails a write in the middle, as a full disk does.
OUT_OF_ROOM = """
import resource, sys
from pathlib import Path
import pandas as pd
from snowroute.reports.workbook import write_workbook

hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
for rows, room in (1, 2000), (300, 2000), (3000, 20_000):
    table = pd.DataFrame({"route": range(rows)})
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, hard))
    try:
        write_workbook(Path(sys.argv[1]), {"a": table[:1], "b": table}, title="", footer="")
    except OSError:
        print("refused")
"""


def test_a_workbook_that_runs_out_of_room_prints_no_traceback(tmp_path):
    pytest.importorskip("resource", reason="Windows has no cap on a file's size")
    command = [sys.executable, "-c", OUT_OF_ROOM, tmp_path / "plan.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["refused"] * 3
    assert done.stderr == ""
