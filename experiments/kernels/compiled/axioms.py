"""The axioms, on ``amounts[profile, agent, good]``. Each writes a label for every profile, from 0 before."""

from __future__ import annotations

import numpy as np

from experiments.kernels.compiled.compiling import Array, inlined, kernel

VIOLATED, DOES_NOT_APPLY = 1, 2
# A bundle beats another with more of some prefix. It may then have less: of any, of a later one, or of none.
ANYWHERE, LATER, NOWHERE = range(3)


@inlined
def _standing(so_far: int, lead: int, losses: int) -> int:
    """After a prefix in which a bundle has a ``lead``: 1 if it beats hers, -1 if it never can, or 0."""
    lost = (so_far < 0) | ((lead < 0) & ((losses == NOWHERE) | ((losses == LATER) & (so_far == 0))))
    return -1 if lost else so_far | (lead > 0)


@kernel
def envy(profiles: Array, rankings: Array, shares: Array, amounts: Array, losses: int, labels: Array) -> None:
    """With equal shares, only an agent who falls short of a bound is compared, as in ``finders/envy.py``.

    The bound of a good is the most that one of its holders has at or above it.
    """
    agents, goods = amounts.shape[1:]
    bound, own = np.empty(goods + 1, np.int64), np.empty((agents, goods), np.int64)
    for p in range(len(profiles)):
        unequal = False
        for good in range(goods + 1):
            bound[good] = 0
        for i in range(agents):
            t, held = profiles[p, i], 0
            unequal |= shares[t] != shares[profiles[p, 0]]
            for place in range(goods):
                good = rankings[t, place]
                amount = amounts[p, i, good] if good < goods else 0
                own[i, place] = held = held + amount
                bound[good] = max(bound[good], held if amount else 0)
        for i in range(agents):
            t, suspect = profiles[p, i], unequal
            for place in range(goods):
                suspect |= own[i, place] < bound[rankings[t, place]]
            for j in range(agents if suspect else 0):
                lead = standing = 0
                for place in range(goods):
                    good = rankings[t, place]
                    if good < goods:
                        lead += shares[t] * amounts[p, j, good] - shares[profiles[p, j]] * amounts[p, i, good]
                        standing = _standing(standing, lead, losses)
                if standing > 0:
                    labels[p] = VIOLATED


@kernel
def gains(rankings: Array, reports: int, bundles: Array, losses: int, labels: Array) -> None:
    """Which truths have a gainful lie? Each run of ``reports`` bundles is what her reports get an agent."""
    different, goods = np.empty(reports, np.int64), bundles.shape[1]
    for start in range(0, len(bundles), reports):
        count = 0
        for row in range(start, start + reports):
            known, same = count, False
            while known and not same:
                known, same = known - 1, True
                for good in range(goods):
                    same &= bundles[row, good] == bundles[different[known], good]
            if not same:
                different[count] = row
                count += 1
        for t in range(reports):
            for k in range(count):
                lead = standing = 0
                for place in range(goods):
                    good = rankings[t, place]
                    if good < goods:
                        lead += bundles[different[k], good] - bundles[start + t, good]
                        standing = _standing(standing, lead, losses)
                if standing > 0:
                    labels[start + t] = VIOLATED
                    break


@kernel
def ordinal_unfairness(
    profiles: Array, rankings: Array, shares: Array, amounts: Array, labels: Array
) -> None:
    agents, goods = amounts.shape[1:]
    # What she holds at or above a good; -1 if she refuses it.
    surplus = np.empty((agents, goods + 1), np.int64)
    for p in range(len(profiles)):
        for i in range(agents):
            held = 0
            for good in range(goods):
                surplus[i, good] = -1
            for place in range(goods):
                good = rankings[profiles[p, i], place]
                held += amounts[p, i, good] if good < goods else 0
                surplus[i, good] = held
        compared = unfair = False
        for good in range(goods):
            for i in range(agents):
                for j in range(agents):
                    if i != j and surplus[i, good] >= 0 and surplus[j, good] >= 0:
                        mine = surplus[i, good] * shares[profiles[p, j]]
                        compared = True
                        unfair |= amounts[p, i, good] > 0 and mine > surplus[j, good] * shares[profiles[p, i]]
        labels[p] = VIOLATED if unfair else 0 if compared else DOES_NOT_APPLY


@kernel
def inefficiency(
    profiles: Array,
    rankings: Array,
    shares: Array,
    facets: Array,
    ranks: Array,
    demand: int,
    amounts: Array,
    alone: bool,
    labels: Array,
) -> None:
    """Look for a cycle of exchanges with a gain in it; if ``alone``, for one that has a single agent.

    The nodes are the goods and, last, what nobody holds. A node has as ``better`` the goods that its holders
    would rather have, and as ``onward`` the nodes that could give way to it.
    """
    agents, goods = amounts.shape[1:]
    better, onward = np.empty(goods + 1, np.int64), np.empty(goods + 1, np.int64)
    totals = np.empty(goods, np.int64)
    for p in range(len(profiles)):
        for node in range(goods + 1):
            better[node], onward[node] = 0, (2 << goods) - 1
        for good in range(goods):
            totals[good] = 0
            for i in range(agents):
                totals[good] += amounts[p, i, good]
        for k in range(len(facets)):
            slack = ranks[k]
            for good in range(goods):
                slack -= totals[good] * (facets[k] >> good & 1)
            if slack < 0:
                labels[p] = VIOLATED
            for good in range(0 if slack else goods):
                if facets[k] >> good & 1:
                    onward[good] &= facets[k]
        for i in range(agents):
            t, above, held = profiles[p, i], 0, 0
            for place in range(goods):
                good = rankings[t, place]
                if good < goods:
                    better[good] |= above if amounts[p, i, good] else 0
                    above, held = above | 1 << good, held + amounts[p, i, good]
            if held < demand * shares[t]:
                better[goods] |= above
        if not alone:
            for node in range(goods + 1):
                onward[node] |= better[node]
            for via in range(goods + 1):
                for node in range(goods + 1):
                    onward[node] |= onward[via] if onward[node] >> via & 1 else 0
        for node in range(goods + 1):
            for good in range(goods):
                if better[node] >> good & onward[good] >> node & 1:
                    labels[p] = VIOLATED


@kernel
def dominance(profiles: Array, rankings: Array, amounts: Array, rival: Array, labels: Array) -> None:
    """1 if someone has more of a prefix than in the rival allocation, plus 2 if someone has less."""
    agents, goods = amounts.shape[1:]
    for p in range(len(profiles)):
        for i in range(agents):
            lead = 0
            for place in range(goods):
                good = rankings[profiles[p, i], place]
                if good < goods:
                    lead += amounts[p, i, good] - rival[p, i, good]
                    labels[p] |= (lead > 0) + 2 * (lead < 0)
