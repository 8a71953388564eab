"""Run snowroute from a clone, with nothing but Python and in any shell.

    python run.py plan SCENARIO --out DIR    any snowroute command
    python run.py test                       the tests; further arguments go to pytest

The first use installs the clone into `.venv` beside this file.
"""

import hashlib
import os
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
ON_ALL_CORES = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
INTERRUPTED = 130


def install(extras: str) -> None:
    """Install the clone, unless that was done from this folder with these dependencies."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Installing snowroute into {VENV}. This takes a minute or two.", file=sys.stderr)
    if not any(PYTHON.parent.glob("pip*")) or not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    # An older wheel serves where the newest release has none, as numba's on Intel Macs.
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above.")
    stamp.write_text(wanted, encoding="ascii")


def run(*arguments: str, folder: Path = Path()) -> int:
    process = subprocess.Popen([PYTHON, "-m", *arguments], cwd=folder)
    while process.returncode is None:
        with suppress(KeyboardInterrupt):  # it gets Ctrl-C too, and has a plan to save
            process.wait()
    return process.returncode


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may start this file
        sys.exit(f"snowroute needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return run("pytest", *ON_ALL_CORES, *arguments[1:], folder=ROOT)
    install("")
    return run("snowroute", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:  # while installing, which the next use takes up again
        sys.exit(INTERRUPTED)
