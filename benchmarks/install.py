"""Install the last commit as a new user would, time the first commands, and update the manual.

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

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "first-plan.md"
PLAN = ("plan", "example/scenarios/town.toml", "--seconds", "2", "--out", "plan")
_OF_THIS_CHECKOUT = ("PYTHONPATH", "SNOWROUTE_DATA", "VIRTUAL_ENV")

Row = tuple[str, float, int | None]  # what was timed, its seconds and their target


def timed(folder: Path, *command: str | Path, says: str = "") -> float:
    """The seconds that a command takes in `folder`. It must succeed, and say `says`."""
    print(*command, flush=True)
    environment = {k: v for k, v in os.environ.items() if k not in _OF_THIS_CHECKOUT}
    environment["NUMBA_CACHE_DIR"] = str(folder / ".cache")
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode or says not in output:
        sys.exit(f"{output}\nThat failed, with status {done.returncode}.")
    print(f"  {seconds:.1f} s", flush=True)
    return seconds


def from_git(folder: Path, scripts: Path) -> list[Row]:
    snowroute = scripts / "snowroute"
    install = timed(folder, scripts / "pip", "install", f"git+{ROOT.as_uri()}")
    helps = [timed(folder, snowroute, "--help") for _ in range(5)]
    timed(folder, snowroute, "init", "--example", "--out", "example")
    return [
        ("`pip install` from a git URL, which depends on the network", install, None),
        ("`snowroute --help`, the median of five", median(helps), 1),
        ("The first plan, with compiling", timed(folder, snowroute, *PLAN, says="Compiling"), 60),
        ("The second plan", timed(folder, snowroute, *PLAN), 10),
    ]


def from_a_read_only_wheel(folder: Path, scripts: Path, clone: Path) -> None:
    """Put a wheel in the place of the installed package, and plan every example."""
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
    timed(folder, scripts / "snowroute", "init", "--example", "--out", "example")
    for scenario in sorted(folder.glob("example/**/*.toml")):
        timed(folder, scripts / "snowroute", "plan", scenario, *PLAN[2:])
    timed(folder, scripts / "snowroute", "export", "plan")
    if contents() != before:  # an administrator may write there all the same
        sys.exit("A command wrote into the package's folder.")


def readme_commands(clone: Path) -> None:
    readme = (clone / "README.md").read_text(encoding="utf-8")
    for line in re.findall(r"```sh\n(.*)\n```", readme):
        timed(clone, *shlex.split(line))


def write_figures(rows: list[Row]) -> None:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    lines = [
        f"Measured on {platform.system()} ({platform.machine()}) with Python "
        f"{platform.python_version()}; cores: {cores}.\n",
        "| Step | Seconds | Target |",
        "|---|---|---|",
    ]
    for step, seconds, target in rows:
        verdict = f"{target}, {'met' if seconds <= target else 'missed'}" if target else ""
        lines.append(f"| {step} | {seconds:.1f} | {verdict} |")
    table = "\n".join(lines)
    print(table)
    before, _, after = re.split(r"<!-- /?install -->", PAGE.read_text(encoding="utf-8"))
    text = f"{before}<!-- install -->\n{table}\n<!-- /install -->{after}"
    PAGE.write_text(text, encoding="utf-8", newline="\n")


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
        write_figures(from_git(top / "git", scripts))
        from_a_read_only_wheel(top / "wheel", scripts, top / "clone")


if __name__ == "__main__":
    main()
