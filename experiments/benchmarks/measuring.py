"""CPU time and peak memory of one piece of work, in a process of its own."""

from __future__ import annotations

import importlib
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fractions import Fraction
from operator import eq
from pathlib import Path
from typing import Any, NamedTuple

from experiments.benchmarks.baselines import SOCIALCHOICEKIT

# Idle BLAS threads spin, which would count as CPU time on both sides.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky would take a large result for a leak, and replace the worker that holds it.
_NO_RESTART = {"LOKY_MAX_MEMORY_LEAK_SIZE": str(2**62)}


class Unavailable(Exception):
    """A baseline cannot run here."""


class Side(NamedTuple):
    """``run(make(size))`` is timed. ``answer`` then puts its result in the form that is compared."""

    make: Callable[[int], Any]
    run: Callable[[Any], Any]
    answer: Callable[[Any, Any], Any] = lambda data, result: result
    needs: tuple[str, ...] = ()


class Contest(NamedTuple):
    """Our time should be at most ``most`` times the baseline's. ``sizes``: quick, then full."""

    name: str
    title: str
    sizes: tuple[int, int]
    ours: Side
    baseline: str
    theirs: Side | None
    most: Fraction
    agree: Callable[[Any, Any], bool] = eq


class Solo(NamedTuple):
    """Our time alone at each of the full ``sizes``; a quick run takes a tenth of them."""

    name: str
    title: str
    sizes: tuple[int, ...]
    ours: Side


class Measure(NamedTuple):
    seconds: float
    megabytes: float | None
    answer: Any


def measure(sides: Sequence[Side], size: int, *, runs: int, enough: float = 6) -> list[Measure]:
    """The best of some ``runs`` of each side; of fewer, once it has had ``enough`` seconds.

    The sides take turns, so that a busy spell slows both alike.
    """
    import loky

    with ExitStack() as stack:
        pools = [loky.ProcessPoolExecutor(1, env=_ONE_THREAD | _NO_RESTART) for _ in sides]
        for pool, side in zip(pools, sides, strict=True):
            stack.callback(pool.shutdown, kill_workers=True)
            pool.submit(_prepare, side, size).result()
        times: list[list[float]] = [[] for _ in sides]
        for _ in range(runs):
            for pool, own in zip(pools, times, strict=True):
                if sum(own) < enough:
                    own.append(pool.submit(_run).result())
        return [
            Measure(min(own), *pool.submit(_finish).result()) for pool, own in zip(pools, times, strict=True)
        ]


_state: dict[str, Any] = {}  # of a worker process


def _prepare(side: Side, size: int) -> None:
    """Imports and the making of the input are not timed."""
    for module in side.needs:
        importlib.import_module(module)
    _state.update(side=side, data=side.make(size))


def _run() -> float:
    _state["result"] = None  # so that two results are never in memory at once
    start = _clock()
    _state["result"] = _state["side"].run(_state["data"])
    return _clock() - start


def _clock() -> float:
    """The CPU seconds of this process and of its finished children."""
    return time.process_time() + os.times().children_user + os.times().children_system


def _finish() -> tuple[float | None, Any]:
    return _peak(), _state["side"].answer(_state["data"], _state["result"])


def _peak() -> float | None:
    """In megabytes, of this process or a child. Linux's ``ru_maxrss`` starts from the parent's."""
    if sys.platform == "win32":
        return None
    import resource

    own, child = (
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform == "darwin":
        return max(own, child) / 1e6
    found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return max(int(found[1]) if found else own, child) * 1024 / 1e6


def measure_socialchoicekit(python: str, rankings: Any) -> Measure:
    """One run in the interpreter ``python``."""
    remedy = (
        'install "socialchoicekit==1.0.0" and "numpy<2" in another environment, and pass its Python as --peer'
    )
    try:
        command, text = [python, "-c", SOCIALCHOICEKIT], json.dumps(rankings)
        run = subprocess.run(
            command, input=text, capture_output=True, text=True, check=True, env=os.environ | _ONE_THREAD
        )
        seconds, rows = json.loads(run.stdout)
    except (OSError, ValueError, subprocess.CalledProcessError):
        raise Unavailable(remedy) from None
    return Measure(seconds, None, [{int(good): x for good, x in row.items()} for row in rows])
