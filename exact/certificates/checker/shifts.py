"""Where an allocation leaves room: along an arc, more can pass from a class, limit or good to the next."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from exact.certificates.checker.problem import Matrix, Problem, load
from exact.certificates.checker.rules import require
from exact.certificates.checker.timeline import Class, Timeline


class Shifts:
    """Each node has the ``stage`` at which it stops. It is ``loose`` once it is shown not to stop earlier.

    Just before a stage, the classes that are growing hold a little less. Whatever can pass an amount on to
    one of them still has room then.
    """

    def __init__(self, problem: Problem, line: Timeline, matrix: Matrix) -> None:
        self.stage: dict[Any, int] = dict(line.saturated)
        self.after: dict[Any, list[Any]] = defaultdict(list)
        self.before: dict[Any, list[Any]] = defaultdict(list)
        self.held: list[Class] = []
        self.loose: set[Any] = set()
        # The limits of each agent on each good, the narrowest first, and whether each has room.
        self.gates: dict[tuple[str, str], list[tuple[Any, bool]]] = defaultdict(list)
        for good, limits in problem.limits.items():
            for k, (group, capacity) in enumerate(limits):
                gate = (good, "limit", k), load(matrix, group, good) < capacity
                for name in group:
                    self.gates[name, good].append(gate)
        for name, person in problem.agents.items():
            for place, (goods, stage) in enumerate(zip(person.classes, line.frozen[name], strict=True)):
                if not matrix[name].keys().isdisjoint(goods):
                    self.held.append((name, place))
                elif max(map(line.saturated.__getitem__, goods)) <= stage:
                    continue  # nothing leads to this class, and it leads to saturated goods only
                self.stage[name, place] = stage
                for good in goods:
                    self._connect(problem, matrix, (name, place), good)
        self._check_cuts(line)

    def _connect(self, problem: Problem, matrix: Matrix, start: Class, good: str) -> None:
        """The arcs from a class through its agent's limits to a good, and back if she holds some."""
        amount = matrix[start[0]].get(good, 0)
        gates = self.gates.get((start[0], good), [])
        path = [start, *(node for node, _ in gates)]
        room = [problem.most is None or amount < problem.most, *(is_open for _, is_open in gates)]
        for (tail, head), is_open in zip(pairwise([*path, good]), room, strict=True):
            if is_open:
                self._add(tail, head)
            if amount:
                self._add(head, tail)

    def _add(self, tail: Any, head: Any) -> None:
        self.after[tail].append(head)
        self.before[head].append(tail)

    def _check_cuts(self, line: Timeline) -> None:
        """From what is frozen or saturated, no chain of shifts leads to anything that is not."""
        seen = set()
        for root, stage in sorted(self.stage.items(), key=lambda pair: pair[1]):
            queue, failure = [root], f"{line.name(stage)}: {{}} is stopped, but could still grow through {{}}"
            for node in queue:
                if node not in seen:
                    seen.add(node)
                    require(self.stage.setdefault(node, stage) == stage, failure, root, node)
                    queue += self.after.get(node, ())

    def loosen(self, nodes: Iterable[Any]) -> None:
        """These have room just before their stage, and so has all of that stage that leads to them."""
        queue = list(nodes)
        for node in queue:
            if node not in self.loose:
                self.loose.add(node)
                queue += [
                    tail for tail in self.before.get(node, ()) if self.stage.get(tail) == self.stage[node]
                ]

    def stuck(self, nodes: Iterable[Any]) -> list[Any]:
        return [node for node in nodes if node not in self.loose]
