"""``serial`` and ``priority``. Each adds to ``amounts[profile, agent, good]``, which starts at 0.

The goods of facet k are ``members[starts[k]:starts[k + 1]]``. ``demand`` is above ρ(E) if there is none.
"""

from __future__ import annotations

import numpy as np

from experiments.kernels.compiled.compiling import Array, kernel


@kernel
def serial(
    profiles: Array,
    rankings: Array,
    shares: Array,
    facets: Array,
    ranks: Array,
    members: Array,
    starts: Array,
    demand: int,
    amounts: Array,
) -> None:
    """Between two events everyone takes her best good that is in no full facet."""
    agents, goods, size = profiles.shape[1], amounts.shape[2], len(facets)
    slack, rate, speed = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(goods + 1, np.int64)
    place, eats = np.empty(agents, np.uint32), np.empty(agents, np.uint32)
    for p in range(len(profiles)):
        frozen = now = 0
        for k in range(size):
            slack[k] = ranks[k]
            frozen |= 0 if ranks[k] else facets[k]
        for i in range(agents):
            place[i] = 0
        while now < demand and frozen != (1 << goods) - 1:
            for good in range(goods + 1):
                speed[good] = 0
            for i in range(agents):
                t = profiles[p, i]
                while frozen >> rankings[t, place[i]] & 1:
                    place[i] += 1
                eats[i] = rankings[t, place[i]]
                speed[eats[i]] += shares[t]
            room, pace, moving = demand - now, 1, 0
            for k in range(size):
                total = 0
                for member in range(starts[k], starts[k + 1]):
                    total += speed[members[member]]
                rate[k] = total
                moving |= total
                if slack[k] * pace < room * total:
                    room, pace = slack[k], total
            if not moving:
                break
            step = room // pace
            now += step
            for i in range(agents):
                if eats[i] < goods:
                    amounts[p, i, eats[i]] += step * shares[profiles[p, i]]
            for k in range(size):
                slack[k] -= step * rate[k]
                frozen |= 0 if slack[k] else facets[k]


@kernel
def priority(
    profiles: Array,
    rankings: Array,
    shares: Array,
    facets: Array,
    ranks: Array,
    ends: Array,
    orders: Array,
    amounts: Array,
) -> None:
    """Walk the tree of all orders. An agent of share 1 takes at most ``ends[profile]``.

    ``orders[d]`` of them begin with the same d + 1 agents. The ends and the ranks come divided by n!.
    """
    agents, goods, size = profiles.shape[1], amounts.shape[2], len(facets)
    slack, turn = np.empty((agents + 1, size), np.int64), np.empty(agents, np.int64)
    for p in range(len(profiles)):
        for k in range(size):
            slack[0, k] = ranks[k]
        depth = served = turn[0] = 0
        while depth or turn[0] < agents:
            i = turn[depth]
            if i == agents:
                depth -= 1
                served ^= 1 << turn[depth]
            elif not served >> i & 1:
                t = profiles[p, i]
                wanted, place = shares[t] * ends[p], 0
                for k in range(size):
                    slack[depth + 1, k] = slack[depth, k]
                while wanted and rankings[t, place] < goods:
                    good, amount = rankings[t, place], wanted
                    for k in range(size):
                        amount = min(amount, slack[depth + 1, k] if facets[k] >> good & 1 else amount)
                    for k in range(size if amount else 0):
                        slack[depth + 1, k] -= amount * (facets[k] >> good & 1)
                    amounts[p, i, good] += amount * orders[depth]
                    wanted, place = wanted - amount, place + 1
                if depth + 1 < agents:
                    served |= 1 << i
                    depth += 1
                    turn[depth] = 0
                    continue
            turn[depth] += 1
