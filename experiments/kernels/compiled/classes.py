"""Profiles up to renaming, in the order of ``domains/orbits.py``.

Row g of ``images`` is what a renaming of the goods does to the types. Those that send type t to ``least[t]``,
the least of its orbit, are ``movers[starts[t]:starts[t + 1]]``.
"""

from __future__ import annotations

import numpy as np

from experiments.kernels.compiled.compiling import Array, inlined, kernel


@inlined
def _sort_image(entries: Array, length: int, images: Array, renaming: int, image: Array) -> None:
    for j in range(length):
        value, k = images[renaming, entries[j]], j
        while k and image[k - 1] > value:
            image[k] = image[k - 1]
            k -= 1
        image[k] = value


@kernel
def list_profiles(
    entries: Array,
    fixed: int,
    level: int,
    unordered: bool,
    images: Array,
    least: Array,
    movers: Array,
    starts: Array,
    copies: int,
    profiles: Array,
    weights: Array,
) -> tuple[int, int]:
    """Fill ``profiles`` from the candidate ``entries[:level + 1]`` on, keeping the first ``fixed`` entries.

    A class that no renaming fixes has ``copies`` members. Gives the number of profiles, and the level to go
    on from, which is -1 at the end.
    """
    agents, count = len(entries), 0
    image = np.empty(agents, np.int64)
    while count < len(profiles):
        stabiliser = 0 if unordered else 1
        for i in range(level + 1 if unordered else 0):
            t = entries[i]
            if least[t] < entries[0]:
                stabiliser = -1
            elif least[t] == entries[0] and (i == 0 or t != entries[i - 1]):
                for mover in range(starts[t], starts[t + 1]):
                    _sort_image(entries, level + 1, images, movers[mover], image)
                    k = 0
                    while k <= level and image[k] == entries[k]:
                        k += 1
                    if k > level:
                        stabiliser += 1
                    elif image[k] < entries[k]:
                        stabiliser = -1
                        break
            if stabiliser < 0:
                break
        if stabiliser > 0 and level + 1 < agents:
            level += 1
            entries[level] = entries[level - 1] if unordered else 0
            continue
        if stabiliser > 0:
            run = 0
            for i in range(agents):
                profiles[count, i] = entries[i]
                run = run + 1 if unordered and i and entries[i] == entries[i - 1] else 1
                stabiliser *= run
            weights[count] = copies // stabiliser
            count += 1
        while level >= fixed and entries[level] == len(least) - 1:
            level -= 1
        if level < fixed:
            return count, -1
        entries[level] += 1
    return count, level


@kernel
def find_others(
    profiles: Array,
    images: Array,
    least: Array,
    movers: Array,
    starts: Array,
    keys: Array,
    slots: Array,
    truths: Array,
) -> int:
    """For each agent: the slot of the class of the others, and her type once they are renamed to its least.

    ``keys`` is a hash table of such classes, each as the digits of a number, with -1 in a free slot. Its size
    is a power of two. Gives how many it has gained.
    """
    agents, types, added = profiles.shape[1], len(least), 0
    others, image = np.empty(agents, np.int64), np.empty(agents, np.int64)
    for p in range(len(profiles)):
        for i in range(agents):
            first, key, renaming = types, 0, -1
            for j in range(agents - 1):
                others[j] = profiles[p, j + (j >= i)]
                first = min(first, least[others[j]])
            for j in range(agents - 1):
                t = others[j]
                if least[t] == first:
                    for mover in range(starts[t], starts[t + 1]):
                        _sort_image(others, agents - 1, images, movers[mover], image)
                        number = 0
                        for k in range(agents - 1):
                            number = number * types + image[k]
                        if renaming < 0 or number < key:
                            key, renaming = number, movers[mover]
            slot = (key * 0x2545F4914F6CDD1D >> 24) & (len(keys) - 1)  # meant to wrap round
            while keys[slot] != key and keys[slot] >= 0:
                slot = (slot + 1) & (len(keys) - 1)
            added += keys[slot] < 0
            keys[slot], slots[p, i], truths[p, i] = key, slot, images[max(renaming, 0), profiles[p, i]]
    return added
