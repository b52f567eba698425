"""Can an agent gain by a misreport? The mechanism runs again for each report that is tried."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from exact.axioms.axiom import Find, Subject, Violations, Witness
from exact.axioms.definitions import Amounts, better, comparable
from exact.axioms.reports import default_reports, every_preference
from exact.errors import IncompleteError, NotApplicable, braces, counted, printable, quote
from exact.model.instance import Agent
from exact.model.preferences import Ranking, Utility
from exact.numbers.gate import ZERO
from exact.progress import listening, report

# Where a gain may come with a loss, for each strategyproofness of rankings.
LOSSES = {
    "sd-strategyproof": "anywhere",
    "weak-sd-strategyproof": "nowhere",
    "lexicographic-strategyproof": "later",
}
# Says how the second bundle beats the first for the agent, or gives None.
Gain = Callable[[Agent, Amounts, Amounts], str | None]


def _manipulations(kind: type[Ranking | Utility], gain: Gain, subject: Subject) -> Violations:
    instance = subject.instance
    truth = subject.rerun(instance) if subject.mechanism is None else subject.allocation
    reports = default_reports(instance) if subject.reports is None else subject.reports
    source = f"the set {reports}" if isinstance(reports, str) else "the given set"
    runs = judged = 0
    for agent in instance.agents:
        honest = truth[agent.name]
        goods = instance.goods if kind is Ranking else agent.preference.goods
        for lie in every_preference(reports, goods) if isinstance(reports, str) else reports:
            if lie == agent.preference:
                continue
            if runs == subject.max_runs:
                raise IncompleteError(
                    f"no gain from the first {counted(runs, 'misreport')} of {source}, the limit"
                )
            runs += 1
            report("misreports", runs, None)
            with listening(None):
                bundle = subject.rerun(instance.with_preference(agent.name, lie))[agent.name]
            if kind is Ranking or comparable(agent, honest, bundle):
                judged += 1
                if how := gain(agent, honest, bundle):
                    yield Witness(
                        f"agent {quote(agent.name)} gains by reporting {printable(str(lie))}: {how}",
                        {"agent": agent.name, "report": lie, "truthful": honest, "manipulated": bundle},
                    )
    if not judged:
        raise NotApplicable(f"{source} has no misreport whose bundle can be compared with the truthful one")
    return f"{counted(judged, 'misreport')} from {source}"


def prefix_gain(losses: str, agent: Agent, honest: Amounts, bundle: Amounts) -> str | None:
    """The first prefix that rises, if ``losses`` are allowed "anywhere", "later" or "nowhere"."""
    found, before, after, count = None, ZERO, ZERO, 0
    wanted = agent.preference
    for goods, old, new in zip(wanted.classes, wanted.amounts(honest), wanted.amounts(bundle), strict=True):
        before, after, count = before + old, after + new, count + len(goods)
        if losses != "anywhere" and after < before:
            return None
        if not found and after > before:
            found = (
                f"her amount of {braces(wanted.goods[:count])} rises from {quote(before)} to {quote(after)}"
            )
            if losses != "nowhere":
                break
    return f"{found}, and no prefix falls" if found and losses == "nowhere" else found


def _disutility_gain(agent: Agent, honest: Amounts, bundle: Amounts) -> str | None:
    assert isinstance(agent.preference, Utility)
    before, after = agent.preference.disutility(honest), agent.preference.disutility(bundle)
    return f"her disutility falls from {quote(before)} to {quote(after)}" if after < before else None


def confirm_disutility_gain(subject: Subject, data: Mapping[str, Any]) -> bool:
    agent = subject.instance.agent(data["agent"])
    bundle = subject.rerun(subject.instance.with_preference(agent.name, data["report"]))[agent.name]
    return better(agent, bundle, subject.rerun(subject.instance)[agent.name])


def gains(axiom: str) -> Find:
    """The finder for one of the axioms of ``LOSSES``."""
    return partial(_manipulations, Ranking, partial(prefix_gain, LOSSES[axiom]))


less_disutility = partial(_manipulations, Utility, _disutility_gain)
