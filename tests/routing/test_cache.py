"""The cache of compiled code saves time, and no fault in it ends a run."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import errno, logging, os, sys
from snowroute.routing.jit import compiled, first_use

def fill_the_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")

@compiled
def double(number):
    return 2 * number

logging.basicConfig(level=logging.INFO)
if "full" in sys.argv:
    os.replace = fill_the_disk
with first_use("doubling"):
    assert double(21) == 42
print("loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, tmp_path / "program.py", *arguments],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            check=True,
        )
        return done.stdout.strip(), done.stderr

    return run


def test_a_full_disk_gives_a_warning_and_the_next_run_says_that_it_compiles(run):
    assert "cannot be kept" in run("full")[1]
    assert "Compiling doubling" in run()[1]
    assert run() == ("loaded", "")


def test_files_cut_short_are_compiled_again_and_kept(run, tmp_path):
    run()
    for path in (tmp_path / "cache").rglob("*.nb[ic]"):
        path.write_bytes(b"")
    assert [run()[0], run()[0]] == ["compiled", "loaded"]


def test_a_run_needs_no_cache_folder(run, tmp_path):
    (tmp_path / "cache").write_bytes(b"a file in its place")
    assert "Set NUMBA_CACHE_DIR" in run()[1]
