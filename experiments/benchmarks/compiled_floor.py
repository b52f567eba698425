"""The least that a compiled census can do: unit goods, as many agents as goods, and nothing but counts."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import permutations
from math import factorial, lcm
from typing import Any

import numba
import numpy as np

from experiments.kernels.compiled.compiling import inlined


@inlined
def _eat(orders: Any, profile: Any, unit: int, held: Any, scratch: Any) -> None:
    size, elapsed = len(profile), 0
    held[:], scratch[0], scratch[1] = 0, unit, 0  # what is left of each good, and each agent's place
    while elapsed < unit:
        scratch[2] = 0  # how many eat each good
        for i in range(size):
            while not scratch[0, orders[profile[i], scratch[1, i]]]:
                scratch[1, i] += 1
            scratch[2, orders[profile[i], scratch[1, i]]] += 1
        room, rate = unit + 1, 1
        for good in range(size):
            if scratch[0, good] * rate < room * scratch[2, good]:
                room, rate = scratch[0, good], scratch[2, good]
        step = room // rate
        for i in range(size):
            held[i, orders[profile[i], scratch[1, i]]] += step
            scratch[0, orders[profile[i], scratch[1, i]]] -= step
        elapsed += step


@inlined
def _fixing(profile: Any, seen_from: Any, image: Any) -> int:
    """How many renamings fix a sorted profile; 0 if it is not the least of its class."""
    size, count = len(profile), 0
    for i in range(size):
        if not i or profile[i] != profile[i - 1]:
            for j in range(size):
                k = j
                while k and image[k - 1] > seen_from[profile[i], profile[j]]:
                    image[k] = image[k - 1]
                    k -= 1
                image[k] = seen_from[profile[i], profile[j]]
            k = 0
            while k < size and image[k] == profile[k]:
                k += 1
            if k < size and image[k] < profile[k]:
                return 0
            count += k == size
    return count


def _count(orders: Any, seen_from: Any, unit: int, copies: int, lying: bool) -> list[int]:
    size = orders.shape[1]
    profile, image, scratch = (
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros((3, size), np.int64),
    )
    held, rival, counts = np.zeros((size, size), np.int64), np.zeros((size, size), np.int64), [0, 0, 0]
    while not profile[0]:
        fixing = _fixing(profile, seen_from, image)
        if fixing:
            _eat(orders, profile, unit, held, scratch)
            fails, run = False, 0
            for i in range(size):
                truth = profile[i]
                run = run + 1 if i and truth == profile[i - 1] else 1
                fixing *= run
                for other in range(len(orders) if lying else size):
                    if fails:
                        break
                    if lying:
                        profile[i] = other
                        _eat(orders, profile, unit, rival, scratch)
                    lead = 0
                    for place in range(size):
                        good = orders[truth, place]
                        lead += (rival[i, good] if lying else held[other, good]) - held[i, good]
                        fails |= lead > 0
                profile[i] = truth
            counts[0] += 1
            counts[1] += copies // fixing
            counts[2] += copies // fixing * fails
        i = size - 1
        while i and profile[i] == len(orders) - 1:
            i -= 1
        profile[i:] = profile[i] + 1
    return counts


def census(lying: bool, size: int) -> Callable[[], list[int]]:
    """What counts the classes, the profiles, and those with envy or a manipulation. It is ready to run."""

    def arguments(size: int) -> tuple[Any, ...]:
        orders = list(permutations(range(size)))
        number = {order: k for k, order in enumerate(orders)}
        seen_from = [[number[tuple(map(first.index, other))] for other in orders] for first in orders]
        unit = lcm(*range(1, size + 1)) ** (size - 1)
        return np.array(orders), np.array(seen_from), unit, factorial(size) ** 2, lying

    count = _count if size <= 3 else numba.njit(_count)
    count(*arguments(2))
    return partial(count, *arguments(size))
