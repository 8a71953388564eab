"""Install the last commit as a new user would, from a git URL and a wheel, and time its use.

    python benchmarks/install.py [--readme]

Everything happens in a temporary folder, with an empty cache of compiled code.
"""

import argparse
import os
import platform
import re
import shlex
import stat
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
PLAN = ("plan", "example/scenarios/town.toml", "--seconds", "2", "--out", "plan")
FIXES = "example/network_data/town-generated-fixes.csv"
REPLAN = ("replan", "plan", "--at=05:20", "--fixes", FIXES, "--seconds=2", "--out=replanned")
_OF_THIS_CHECKOUT = ("PYTHONPATH", "SNOWROUTE_DATA", "VIRTUAL_ENV")

Row = tuple[str, float]  # what was timed, and its seconds


def environment_in(folder: Path) -> dict[str, str]:
    environment = {k: v for k, v in os.environ.items() if k not in _OF_THIS_CHECKOUT}
    return environment | {"NUMBA_CACHE_DIR": str(folder / ".cache")}


def timed(folder: Path, *command: str | Path, says: str = "") -> float:
    """The seconds that a command takes in `folder`. It must succeed, and say `says`."""
    print(*command, flush=True)
    environment, start = environment_in(folder), time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode or says not in output:
        sys.exit(f"{output}\nThat failed, with status {done.returncode}.")
    print(f"  {seconds:.1f} s", flush=True)
    return seconds


def open_the_editor(folder: Path, snowroute: Path, target: str) -> float:
    """The seconds until the editor has sent its page for `target`, a scenario or a plan."""
    command = [snowroute, "edit", target, "--no-browser"]
    print(*command, flush=True)
    start = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, env=environment_in(folder), stdout=subprocess.PIPE, text=True
    ) as editor:
        try:
            address = re.search(r"http://127\.0\.0\.1:\S+", editor.stdout.readline())
            if not address:
                sys.exit("The editor gave no address.")
            with build_opener(ProxyHandler({})).open(address[0], timeout=300) as page:
                if b"Route editor" not in page.read():
                    sys.exit("The editor sent another page than its own.")
        finally:
            editor.terminate()
    return time.perf_counter() - start


def first_steps(folder: Path, snowroute: Path) -> list[Row]:
    """Plan the example, open it in the editor, and plan it again from its generated fixes."""
    timed(folder, snowroute, "init", "--example", "--out", "example")
    helps = [timed(folder, snowroute, "--help") for _ in range(5)]
    rows = [
        ("--help, the median of five", median(helps)),
        ("the first plan, with compiling", timed(folder, snowroute, *PLAN, says="Compiling")),
        ("the second plan", timed(folder, snowroute, *PLAN)),
        ("the editor's page for the plan", open_the_editor(folder, snowroute, "plan")),
        ("the editor's page for the scenario", open_the_editor(folder, snowroute, PLAN[1])),
        ("replan from the fixes", timed(folder, snowroute, *REPLAN, says="Planned again")),
    ]
    timed(folder, snowroute, "check", "replanned")
    return rows


def from_git(folder: Path, scripts: Path) -> list[Row]:
    install = timed(folder, scripts / "pip", "install", f"git+{ROOT.as_uri()}")
    rows = [("pip install", install), *first_steps(folder, scripts / "snowroute")]
    return [(f"From a git URL: {step}", seconds) for step, seconds in rows]


def from_a_read_only_wheel(folder: Path, scripts: Path, clone: Path) -> list[Row]:
    """Put a wheel in the place of the installed package, use it, and plan every example."""
    timed(folder, scripts / "pip", "wheel", "--no-deps", clone)
    timed(
        folder, scripts / "pip", "install", "--force-reinstall", "--no-deps", *folder.glob("*.whl")
    )
    (package,) = scripts.parent.glob("**/site-packages/snowroute")
    for path in (package, *package.rglob("*")):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))

    def contents() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in package.rglob("*")}

    before = contents()
    rows = first_steps(folder, scripts / "snowroute")
    for scenario in sorted(folder.glob("example/**/*.toml")):
        timed(folder, scripts / "snowroute", "plan", scenario, *PLAN[2:])
    timed(folder, scripts / "snowroute", "export", "plan")
    if contents() != before:  # an administrator may write there all the same
        sys.exit("A command wrote into the package's folder.")
    return [(f"From a wheel: {step}", seconds) for step, seconds in rows]


def readme_commands(clone: Path) -> None:
    readme = (clone / "README.md").read_text(encoding="utf-8")
    for line in re.findall(r"```sh\n(.*)\n```", readme):
        timed(clone, *shlex.split(line))


def print_figures(rows: list[Row]) -> None:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    print(
        f"\n{platform.system()} ({platform.machine()}), Python {platform.python_version()}, "
        f"cores: {cores}"
    )
    for step, seconds in rows:
        print(f"{seconds:6.1f} s  {step}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--readme", action="store_true", help="instead, run the README's two commands in a clone"
    )
    readme = parser.parse_args().readme
    with TemporaryDirectory(prefix="snowroute ünï ", ignore_cleanup_errors=True) as name:
        top = Path(name)
        timed(top, "git", "clone", ROOT, "clone")
        if readme:
            readme_commands(top / "clone")
            return
        timed(top, sys.executable, "-m", "venv", "env")
        scripts = top / "env" / ("Scripts" if os.name == "nt" else "bin")
        for folder in ("git", "wheel"):
            (top / folder).mkdir()
        rows = from_git(top / "git", scripts)
        print_figures(rows + from_a_read_only_wheel(top / "wheel", scripts, top / "clone"))


if __name__ == "__main__":
    main()
