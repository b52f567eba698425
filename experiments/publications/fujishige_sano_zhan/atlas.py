"""On each small polymatroid: is serial weakly strategyproof, and is any fair, efficient mechanism?"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import product

from exact import check, solve
from exact.formats.output.tabular import Cell
from exact.polymatroids import Capacities, Polymatroid
from experiments.domains.domain import Domain
from experiments.publications.documents import Values, require
from experiments.publications.paper import Paper
from experiments.publications.tabulating import (
    instance_text,
    loopless,
    matrix_text,
    profile_text,
    refutation,
    search_domain,
    settled,
    supply_text,
    witness_text,
)

HONEST = "weak-sd-strategyproof"
AXIOMS = ["sd-efficient", "sd-envy-free", HONEST]
SURPRISE = Capacities("abc", {"a": 1, "b": 1, "c": 2})

# Goods, the K of the polymatroids, and the numbers of agents.
ONE_UNIT = [(3, 2, (2, 3)), (3, 4, (2, 3, 4, 5)), (4, 2, (2, 3, 4)), (5, 1, (2, 3))]
# Goods, K and agents.
ANY_MECHANISM = [(3, 2, 2), (3, 2, 3), (3, 3, 2), (4, 1, 2), (4, 1, 3)]


def declare(paper: Paper) -> Values:
    """The atlas, the mechanism that beats serial, and two guesses on the next sizes."""
    header = ["ρ of a, b, c", "of ab, ac, bc", "of abc", "2 agents", "3 agents", "2, demand 1", "3, demand 1"]
    who = cache(partial(_who, paper))  # two tables ask about the same supplies
    paper.slow_table("atlas", header, lambda: _atlas(who))
    paper.slow_table(
        "surprise", ["profile", "serial", "the other mechanism", "serial is manipulable"], _surprise
    )
    header = ["goods", "ranks up to", "agents", "supplies", "demand 1", "ρ(E) ≤ n", "ρ(E) = n + 1", "more"]
    paper.slow_table("one-unit", header, lambda: _one_unit(paper))
    header = ["goods", "ranks up to", "agents", "supplies", "serial", "none", "another", "on the ranks"]
    paper.slow_table("any-mechanism", header, lambda: _any_mechanism(who))
    scarce = Domain(2, 3, "strict", Capacities("abc", "2/3"), 1, 1)
    instance, lie = refutation(paper, "manipulable-fractions", search_domain(paper, HONEST, scarce, "serial"))
    return {
        "atlas-supplies": len(loopless(3, 2)),
        "surprise-supply": supply_text(SURPRISE),
        "fractions": instance_text(instance),
        "fractional-manipulation": witness_text(lie),
    }


def _domain(supply: Polymatroid, agents: int, demand: int | None) -> Domain:
    return Domain(agents, len(supply.ground), "strict", supply, 1, demand)


def _who(paper: Paper, domain: Domain) -> str:
    """Which mechanism has the three axioms."""
    if all(search_domain(paper, axiom, domain, "serial", jobs=1) for axiom in AXIOMS[::-1]):
        return "serial"
    return "another" if settled(AXIOMS, domain) else "none"


def _atlas(who: Callable[[Domain], str]) -> Iterator[list[Cell]]:
    for supply in loopless(3, 2):
        answers = [who(_domain(supply, agents, demand)) for demand, agents in product((None, 1), (2, 3))]
        require(answers[0] != "another" and answers[2:] == ["serial"] * 2, "the atlas shows both patterns")
        yield [*_ranks(supply)[:2], supply.rank(), *answers]


def _surprise() -> Iterator[list[Cell]]:
    domain = Domain(3, 3, "strict", SURPRISE)
    found = settled([*AXIOMS, "anonymous", "neutral"], domain)
    require(found and not found.equals, "an anonymous, neutral mechanism other than serial has the axioms")
    assert found.mechanism is not None
    for instance, _ in domain.classes():
        ours, theirs = solve(instance, "serial").allocation, solve(instance, found.mechanism).allocation
        if ours != theirs:
            manipulable = "no" if check(instance, HONEST, "serial") else "yes"
            yield [profile_text(instance), matrix_text(ours), matrix_text(theirs), manipulable]


def _one_unit(paper: Paper) -> Iterator[list[Cell]]:
    """On how many supplies serial can be manipulated, out of how many."""

    def manipulable(supplies: Iterable[Polymatroid], agents: int, demand: int | None = None) -> list[bool]:
        domains = (_domain(supply, agents, demand) for supply in supplies)
        return [not search_domain(paper, HONEST, domain, "serial", jobs=1) for domain in domains]

    for goods, bound, sizes in ONE_UNIT:
        supplies = loopless(goods, bound)
        for agents in sizes:
            capped = manipulable(supplies, agents, 1)
            scarce = manipulable((each for each in supplies if each.rank() <= agents), agents)
            one_more = manipulable((each for each in supplies if each.rank() == agents + 1), agents)
            plenty = manipulable((each for each in supplies if each.rank() > agents + 1), agents)
            require(not any(capped + scarce), "with one unit each, serial is weakly strategyproof")
            counts = (f"{sum(each)} of {len(each)}" for each in (capped, scarce, one_more, plenty))
            yield [goods, bound, agents, len(supplies), *counts]


def _any_mechanism(who: Callable[[Domain], str]) -> Iterator[list[Cell]]:
    for goods, bound, agents in ANY_MECHANISM:
        supplies = loopless(goods, bound)
        answers = [who(_domain(supply, agents, None)) for supply in supplies]
        others = [each for each, answer in zip(supplies, answers, strict=True) if answer == "another"]
        require(
            bool(others) == ((bound, agents) in [(2, 3), (3, 2)]), "the second guess fails with ranks up to 3"
        )
        shown = " and ".join(f"({'; '.join(_ranks(each))})" for each in others)
        yield [goods, bound, agents, len(answers), *map(answers.count, ("serial", "none", "another")), shown]


def _ranks(supply: Polymatroid) -> list[str]:
    """Those of one, two and three goods, out of three."""
    return [
        ", ".join(str(supply.rank(goods)) for goods in sets) for sets in ("abc", ("ab", "ac", "bc"), ["abc"])
    ]
