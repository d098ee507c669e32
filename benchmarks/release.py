"""The first release, taken from the git history, as a rival to time and judge in the same run."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from r0core.arrays import Array

from .servers import ROOT

FIRST_RELEASE = "630c48f"

# It runs in the release's folder, which comes first on Python's path.
_SIMULATOR = """
import json, os, sys, time
import r0core
assert r0core.__file__.startswith(os.getcwd())
for name in sys.stdin:
    model = r0core.load(name.strip())
    r0core.clear_caches()
    started = time.process_time()
    run = r0core.simulate(model)
    seconds = time.process_time() - started
    curves = run.t, run.totals[run.main], run.errors[run.main]
    print(json.dumps([seconds, *(curve.tolist() for curve in curves)]), flush=True)
"""


class Timed(NamedTuple):
    """A simulation's processor time, and its main total with the error that it states."""

    seconds: float
    t: Array
    total: Array
    error: Array


@contextlib.contextmanager
def first_release() -> Iterator[Path]:
    """A folder that holds its source."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"This needs a clone whose history holds commit {FIRST_RELEASE}.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


@contextlib.contextmanager
def _on_one_core() -> Iterator[None]:
    """The cores of a virtual machine differ in speed from moment to moment, so rivals share one."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextlib.contextmanager
def released_simulator() -> Iterator[Callable[[str], Timed]]:
    """A function that has the release simulate a preset, with cold caches, in its own process."""
    command, pipe = [sys.executable, "-c", _SIMULATOR], subprocess.PIPE
    with (
        _on_one_core(),
        first_release() as folder,
        subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True) as process,
    ):

        def simulate(preset: str) -> Timed:
            assert process.stdin and process.stdout
            print(preset, file=process.stdin, flush=True)
            seconds, *curves = json.loads(process.stdout.readline())
            return Timed(seconds, *map(np.array, curves))

        yield simulate
