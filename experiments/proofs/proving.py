"""Prove a claim for every polymatroid of a size, or find one on which it fails."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from gmpy2 import mpq

from exact.axioms.axiom import Axiom, Subject, Verdict
from exact.axioms.evaluation import Numbers, broken
from exact.axioms.reports import every_preference
from exact.axioms.statements.stating import by_neighbours, clauses_of
from exact.certificates.checker.conditions import RUN_CLAIMS
from exact.certificates.checker.proof import MAX_GOODS
from exact.errors import InputError, NotApplicable, counted, printable, quote
from exact.formats.files import FilePath
from exact.mechanisms.registry import Mechanism
from exact.model.instance import Instance, with_parts
from exact.model.outcome import Outcome
from exact.model.preferences import Preference
from exact.numbers.gate import ONE, ZERO, Scalar
from exact.numbers.linear_forms import LinearForm
from exact.polymatroids import Table
from exact.polymatroids.families.table import table_by_mask
from experiments.claims.batches import is_batched
from experiments.claims.claim import Claim, Conjecture
from experiments.claims.registry import CLAIMS
from experiments.domains import supplies
from experiments.domains.domain import Domain, Preferences, listing_of
from experiments.proofs.certificate import certify_profile
from experiments.proofs.explorer import Explorer, same_at
from experiments.proofs.region import Point, Region
from experiments.running.claim_work import ClaimWork
from experiments.running.deadline import Deadline
from experiments.running.execution import Run
from experiments.running.plan import Plan
from experiments.running.result import Result
from experiments.running.sources import Census
from experiments.running.tally import Tally

# By the number of goods: the K of the K-polymatroids tried first as counterexamples.
_SMALL = {1: 6, 2: 6, 3: 4, 4: 2}
_TRIES = 200  # of those, how many the ordinary check tries outside the failing region
_WITH_PARAMETER = ("theorem-4", "shares")


def prove(
    claim: str | Conjecture,
    agents: int,
    goods: int,
    mechanism: Mechanism | None = None,
    *,
    preferences: Preferences = "strict",
    shares: int = 1,
    demand: object = None,
    assume: str | Iterable[str] = (),
    certificate: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    time_limit: float | None = None,
) -> Result:
    """Decide a claim for all profiles, without ties or of ``weights:K``, and all real polymatroids.

    The mechanism and the claim run unchanged on linear forms in the ranks, so they may add and compare
    amounts but not multiply them. ``assume`` has conditions such as ``"rho(ab) <= 2 rho(a)"``.

    >>> prove("sd-envy-free", 2, 2).verdict
    'proved'
    """
    plan = Plan(jobs, scheduler, checkpoint, time_limit)
    domain = Domain(agents, goods, preferences, shares=shares, demand=demand)
    if goods > MAX_GOODS:
        raise InputError(
            f"a proof has an unknown for every set of goods, and at most {MAX_GOODS} goods", "goods"
        )
    if listing_of(domain).tied or domain.preferences.startswith(("grid", "groups")):
        cause = f"a proof is about strict rankings or weights:K, not {quote(domain.preferences)}"
        raise InputError(cause, "preferences")
    assumptions = [assume] if isinstance(assume, str) else list(assume or ())
    return _Proof(claim, mechanism, Census(domain), False, assumptions, certificate).carry_out(plan)


def has_certificate(claim: Claim) -> bool:
    """Can the checker tell what the claim requires?"""
    return claim.axiom.statement is not None or any(claim is CLAIMS[name] for name in RUN_CLAIMS)


def _on(instance: Instance, point: Point) -> Instance:
    """The instance with the polymatroid at a point."""
    ranks = [ZERO, *point[1 : 1 << len(instance.goods)]]
    return with_parts(instance, supply=table_by_mask(instance.goods, ranks))


class _OpenSubject(Subject):
    parameter: Scalar

    def any_of(self, samples: list[Scalar], most: Scalar) -> list[Scalar]:
        return [self.parameter]


@dataclass
class _Proof(ClaimWork):
    assume: Sequence[str]
    certify: bool

    noun = "profile"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mechanism in ("priority", "monotone-epsilon"):
            raise InputError(f"{self.mechanism} does not run on linear forms in the ranks; use a search")
        if (
            self.claim is CLAIMS["ex-post-efficient"]
            or self.claim is CLAIMS["popular"]
            or is_batched(self.given)
        ):
            raise InputError(f"{self.claim.name} is not linear in the ranks; use a search")
        if self._explorer.assumptions and self.source.symmetry == "all":
            self.source.symmetry = "agents"
        if self.certify:
            self._require_certifiable()

    def subject(self) -> None:
        """No kernel or table runs on unknown ranks."""

    def _require_certifiable(self) -> None:
        if self.mechanism not in ("serial", "monotone") or not has_certificate(self.claim):
            raise InputError(
                "there are certificates only for serial and monotone, and for the axioms of rankings, "
                f"your own stated ones, and {', '.join(RUN_CLAIMS)}"
            )
        if self.claim.axiom.statement is None and self.domain.demand is not None:
            raise InputError(f"{self.claim.name} is about the paper's setting, which has no demand")
        weighted = ":" in self.domain.preferences and self.claim.axiom.statement is None
        if self.domain.preferences != "strict" and not weighted:
            raise InputError("the certificate of an axiom is about all strict rankings")

    @cached_property
    def _explorer(self) -> Explorer:
        return Explorer(self.domain.goods, self.assume, parameter=self.given in _WITH_PARAMETER)

    def __getstate__(self) -> dict[str, Any]:
        """Each process has an explorer of its own."""
        return {key: value for key, value in vars(self).items() if key != "_explorer"}

    def identity(self) -> dict[str, Any]:
        return {
            "kind": "proof",
            **super().identity(),
            "assume": list(self.assume),
            "certificate": self.certify,
        }

    def decide(self, instance: Instance, tally: Tally) -> tuple[Verdict, Instance]:
        explorer, verdicts = self._explorer, {}
        verdict = Verdict(self.claim.name, "does not apply", "it has no clause at this profile")
        for axiom, reports in self._parts(instance):
            function = partial(self._in_one_case, axiom, instance, reports)
            _, leaves = explorer.explore(function, traced=bool(self.functions()))
            for leaf in leaves:
                (verdict, outcome), (plain, numbers), region = leaf.result, leaf.plain, leaf.node.region
                tally.cases += 1
                if plain.status == "violated":
                    return plain, self._counterexample(instance, explorer.cone, region)
                same = same_at(region.point, outcome.allocation, numbers.allocation)
                if leaf.doubt or verdict.status != plain.status or not same:
                    raise leaf.doubt or explorer.refuse("gives another answer on them than on numbers")
                verdicts[verdict.status] = verdict
                if verdict.status == "does not apply":
                    tally.skipped_cases += 1
                    tally.why_skipped = tally.why_skipped or verdict.detail
        if self.certify:
            claim = self.claim.axiom.statement or self.claim.name
            tally.proofs.append(certify_profile(explorer, instance, claim, str(self.mechanism)))
        return verdicts.get("incomplete", verdicts.get("holds", verdict)), instance

    def _parts(self, instance: Instance) -> Iterator[tuple[Axiom, list[Preference] | None]]:
        """The claim in parts, with their misreports. Exploring each by itself keeps the cases few."""
        axiom = replace(self.claim.axiom, confirm=None)  # a counterexample is rechecked in its replay
        if axiom.by_report:
            lies = every_preference(self.domain.preferences, instance.goods)
            wrong = [lie for lie in lies if any(lie != agent.preference for agent in instance.agents)]
            yield from ((axiom, [lie]) for lie in wrong) if wrong else [(axiom, None)]
        elif axiom.statement and self.claim.axiom.confirm is None and ":" not in self.domain.preferences:
            setting = Numbers(Subject(instance, None, None, self.domain.preferences), instance.agents)
            with suppress(NotApplicable):
                for clauses in by_neighbours(clauses_of(axiom.statement, setting)).values():
                    yield replace(axiom, find=partial(broken, clauses)), None
        else:
            yield axiom, None

    def _in_one_case(
        self,
        axiom: Axiom,
        instance: Instance,
        reports: list[Preference] | None,
        supply: Table,
        parameter: Scalar,
    ) -> tuple[Verdict, Outcome]:
        subject = _OpenSubject(
            with_parts(instance, supply=supply), self.mechanism, None, reports or self.domain.preferences
        )
        subject.parameter = parameter
        return axiom.decide(subject), subject.outcome

    def _counterexample(self, instance: Instance, cone: Region, region: Region) -> Instance:
        """The first small integer polymatroid that fails, and else a point of the failing region."""
        size = len(instance.goods)

        def fails(point: Point) -> bool:
            return self.check(_on(instance, point)).status == "violated"

        if size in _SMALL and self.given not in _WITH_PARAMETER:
            tables = (
                copy
                for ranks in supplies.unlabelled(size, _SMALL[size])
                for copy in supplies.labellings(ranks)
            )
            points = ((ONE, *map(mpq, ranks[1:])) for ranks in tables)
            for count, point in enumerate(filter(cone.contains, points)):
                if (count < _TRIES or region.contains(point)) and fails(point):
                    return _on(instance, point)
        small = region.small_point()
        return _on(instance, small if fails(small) else region.point)

    def scope(self) -> str:
        where = " where " + " and ".join(self.assume) if self.assume else ""
        return str(self.domain).replace("supply unit", f"every polymatroid{printable(where)}")

    def result(self, run: Run, deadline: Deadline) -> Result:
        tally = run.tally
        result = replace(super().result(run, deadline), cases=tally.cases)
        if not result:
            return result
        detail = f"{result.detail}, in {counted(tally.cases, 'case')}"
        if tally.skipped_cases:
            detail = detail.replace("every polymatroid", "every polymatroid to which it applies")
            detail += f"; it does not apply in {tally.skipped_cases:,} of the cases, as {tally.why_skipped}"
        result = replace(result, verdict="proved", detail=detail)
        return replace(result, certificate=self._certificate(tally)) if self.certify else result

    def _certificate(self, tally: Tally) -> dict[str, Any]:
        domain, explorer = self.domain, self._explorer
        return {
            "format": 2,
            "certificate": "proof",
            "claim": self.claim.name,
            "mechanism": self.mechanism,
            "agents": domain.agents,
            "goods": domain.goods,
            "weights": None if domain.preferences == "strict" else int(domain.preferences.partition(":")[2]),
            "shares": domain.shares,
            **({} if domain.demand is None else {"demand": str(domain.demand)}),
            "assumptions": [
                {"form": form.to_json(), "strict": strict} for form, strict in explorer.assumptions
            ],
            "example": LinearForm(explorer.names, explorer.cone.point).to_json(),
            "profiles": tally.proofs,
        }
