"""One rounding of a circulation, at random, with the right marginals: dependent rounding.

A cycle of fractional arcs is shifted until one of them is whole. It goes either way with the chances that
leave every expected amount as it is (Gandhi, Khuller, Parthasarathy and Srinivasan 2006, second-hand).
"""

from __future__ import annotations

from math import lcm
from random import Random

from gmpy2 import mpq

from exact.lotteries.circulation import Circulation
from exact.progress import report


def round_cycles(circulation: Circulation, rng: Random) -> None:
    """Shift cycles until none is left. Where flow is conserved at every node, all arcs are then whole."""
    flow, ends = circulation.flow, circulation.ends
    denominators = {amount.denominator for amount in flow}
    unit = lcm(*map(int, denominators))
    factors = {denominator: unit // int(denominator) for denominator in denominators}
    # The fractional part of each arc that has one, times the unit.
    part = {
        arc: int(x.numerator % x.denominator) * factors[x.denominator]
        for arc, x in enumerate(flow)
        if x.denominator != 1
    }
    unwalked: list[list[int]] = [[] for _ in range(circulation.size)]
    for arc in reversed(part):
        for node in ends[arc]:
            unwalked[node].append(arc)
    # A walk goes on from where the last cycle broke. An arc that leads to a dead end is in no cycle.
    free, place = set(part), [-1] * circulation.size
    for start in range(circulation.size):
        nodes, walk, place[start] = [start], list[int](), 0
        while nodes:
            node = nodes[-1]
            if (arc := _onward(unwalked[node], free)) < 0:
                place[nodes.pop()] = -1
                del walk[-1:]
                continue
            free.remove(arc)
            walk.append(arc)
            if place[other := sum(ends[arc]) - node] < 0:
                place[other] = len(nodes)
                nodes.append(other)
                continue
            first = place[other]
            cycle = [
                (step, ends[step][0] == tail) for step, tail in zip(walk[first:], nodes[first:], strict=True)
            ]
            kept = first + _shift(cycle, part, unit, rng)
            for step in walk[kept:]:
                if 0 < part[step] < unit:
                    free.add(step)
                    for end in ends[step]:
                        unwalked[end].append(step)
            for left in nodes[kept + 1 :]:
                place[left] = -1
            del walk[kept:], nodes[kept + 1 :]
        report("rounding", start, circulation.size)
    for arc, value in part.items():
        flow[arc] = flow[arc].numerator // flow[arc].denominator + mpq(value, unit)


def _onward(arcs: list[int], free: set[int]) -> int:
    """A free one of the arcs, or -1."""
    while arcs:
        if (arc := arcs.pop()) in free:
            return arc
    return -1


def _shift(cycle: list[tuple[int, bool]], part: dict[int, int], unit: int, rng: Random) -> int:
    """Move along a cycle of arcs, each forwards or not, or against it. Gives the first that is then whole."""
    rooms = [unit - part[arc] if forwards else part[arc] for arc, forwards in cycle]
    along, against = min(rooms), unit - max(rooms)
    step = along if rng.randrange(along + against) < against else -against
    for arc, forwards in cycle:
        part[arc] += step if forwards else -step
    return rooms.index(along if step > 0 else unit - against)
