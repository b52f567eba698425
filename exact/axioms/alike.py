"""Agents who are alike in everything, of whom an axiom need look at only one."""

from __future__ import annotations

from typing import NamedTuple

from gmpy2 import mpq

from exact.model.allocation import Allocation, rows_of
from exact.model.instance import Agent, limits_on
from exact.model.preferences import merge_key

FEW = 8  # agents, among whom it is quicker to look at everyone


class Cohort(NamedTuple):
    """The first of ``size`` agents with one preference, share, bundle and set of limits."""

    first: Agent
    size: int


def cohorts(allocation: Allocation) -> list[Cohort]:
    """In the order of their first agents."""
    instance = allocation.instance
    if len(instance.agents) <= FEW:
        return [Cohort(agent, 1) for agent in instance.agents]
    rows, limits, alike = rows_of(allocation), limits_on(instance), dict[object, list[Agent]]()
    for agent in instance.agents:
        key = (merge_key(agent.preference), agent.share, tuple(limits.get(agent.name, ())))
        alike.setdefault(key, []).append(agent)
    found: dict[str, Cohort] = {}
    for agents in alike.values():
        by_row: dict[object, list[Agent]] = {}
        for agent in agents:
            row = rows[agent.name]
            same = row is rows[agents[0].name] or not all(type(x) is mpq for x in row.values())
            by_row.setdefault(id(row) if same else frozenset(row.items()), []).append(agent)
        found |= {members[0].name: Cohort(members[0], len(members)) for members in by_row.values()}
    return [found[agent.name] for agent in instance.agents if agent.name in found]
