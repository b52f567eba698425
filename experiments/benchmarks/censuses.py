"""The benchmarks of searches."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from operator import call
from typing import Any

import exact
from experiments.benchmarks import baselines
from experiments.benchmarks.baselines import Rows
from experiments.benchmarks.measuring import Contest, Side
from experiments.claims.claim import symmetric
from experiments.domains.domain import Domain
from experiments.running.sources import Census
from experiments.search.searching import Search

Shards = tuple[Search, list[Any]]


def _search(claim: str, size: int, kernels: str = "auto") -> list[int]:
    """The whole command, in a process of its own."""
    command = [sys.executable, "-c", "from experiments.cli import main; main()", "search", claim]
    command += [*f"--agents {size} --goods {size} --count --jobs 1 --format json".split()]
    run = subprocess.run(
        command, env=os.environ | {"EXACT_KERNELS": kernels}, capture_output=True, check=False
    )
    return [json.loads(run.stdout)[key] for key in ("classes", "instances", "violations")]


def _ready(claim: str, size: int) -> Callable[[], list[int]]:
    if size > 3:
        _search(claim, 3, "always")  # compiles
    return partial(_search, claim, size)


def _floor(lying: bool, size: int) -> Callable[[], list[int]]:
    from experiments.benchmarks.compiled_floor import census

    return census(lying, size)


@symmetric
def _a_share_of_the_best(instance: exact.Instance, outcome: exact.Outcome) -> bool:
    agents = instance.agents
    return all(outcome.allocation[a.name][a.preference.goods[0]] * len(agents) >= 1 for a in agents)


def _shards(size: int) -> Shards:
    """Every hundredth one."""
    work = Search(_a_share_of_the_best, "serial", Census(Domain(size, size)), count=True)
    return work, list(work.shards())[::100]


def _instances(data: Shards) -> list[exact.Instance]:
    return [instance for shard in data[1] for instance, _ in data[0].source.instances(shard)]


def _profiles(size: int) -> list[list[list[int]]]:
    instances = _instances(_shards(size))
    return [[[*map(each.goods.index, agent.preference.goods)] for agent in each.agents] for each in instances]


def _run_shards(data: Shards) -> None:
    for shard in data[1]:
        tally = data[0].run(shard)
        if tally.violations or tally.error:
            raise RuntimeError(f"the census failed: {tally}")


def _allocations(data: Shards, _: None) -> list[Rows]:
    return [
        [{o.instance.goods.index(g): x for g, x in row.items()} for row in o.allocation.values()]
        for o in map(exact.solve, _instances(data))
    ]


def _run_floors(profiles: list[list[list[int]]]) -> None:
    for profile in profiles:
        baselines.serial_floor(profile)


CONTESTS = [
    *(
        Contest(
            "census",
            f"{title}, {{0}} × {{0}}, the whole command",
            (3, 5),
            Side(partial(_ready, claim), call),
            "Numba",
            Side(partial(_floor, claim == "sd-strategyproof"), call, needs=("numba",)),
            most,
        )
        for title, claim, most in [
            ("envy", "sd-envy-free", Fraction(2)),
            ("manipulations", "sd-strategyproof", Fraction(1, 5)),
        ]
    ),
    Contest(
        "census",
        "a plain conjecture, {0} × {0}, every 100th shard",
        (4, 5),
        Side(_shards, _run_shards, _allocations),
        "the floor",
        Side(_profiles, _run_floors, lambda profiles, _: [*map(baselines.serial_floor, profiles)]),
        Fraction(5),
    ),
]
