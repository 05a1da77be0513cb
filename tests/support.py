"""Paths and outside programs that tests need. What is absent skips the test, with the reason."""

import asyncio
import shutil
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import plotly.graph_objects as go
import pytest

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests" / "reference"


def shared(relative):
    """A third party's file, which may not be copied into the project."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"the third-party file {relative} is not in a folder named shared beside the checkout")
    return path


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def install(source, environment):
    """Installs into a new virtual environment that borrows this one's libraries. Returns its `shadowecon`."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", environment], check=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin" / "python"]
    subprocess.run([*pip, "install", "-qI", "--no-deps", "--no-index", "--no-build-isolation", source], check=True)
    return environment / "bin" / "shadowecon"


def rscript(*arguments, package, cwd=None):
    """What R prints for the arguments, given that `package` is installed."""
    r = program("Rscript")
    if subprocess.run([r, "-e", f"library({package})"], capture_output=True).returncode:
        pytest.skip(f"R has no package {package}")
    done = subprocess.run([r, *map(str, arguments)], capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def by_plotly(figure):
    """One of our figures as Plotly's own object, which refuses a property or a value that Plotly does not know."""
    return go.Figure(figure)


def eventually(condition, patience=90):
    """Waits for what another process does in its own time."""
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)


def awaited(coroutine):
    """In a thread, since after any test in a browser this one already runs Playwright's event loop."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()
