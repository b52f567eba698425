"""A non-empty set of polymatroids cut out by linear inequalities, some of them strict."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import lcm

from gmpy2 import mpq

from exact.certificates.checker.proof import case_of
from exact.numbers.gate import ONE, ZERO, total
from exact.numbers.linear_forms import Constraint, LinearForm
from exact.numbers.simplex import Infeasible, Optimal, Program, maximize

Point = Sequence[mpq]  # 1, then the value of each unknown


class Region:
    """The first constraints say that each unknown is at least 0, which the simplex method takes as given.

    One more variable, at most 1, is the margin of the strict constraints: the region is empty exactly
    when its greatest value is not positive.
    """

    def __init__(self, parent: Region | None, added: Sequence[Constraint], point: Point) -> None:
        self.parent, self.added, self.point = parent, added, point
        self.unknowns = len(point) - 1

    @classmethod
    def orthant(cls, nonnegative: Sequence[Constraint]) -> Region:
        return cls(None, nonnegative, [ONE] * (1 + len(nonnegative)))

    @cached_property
    def constraints(self) -> list[Constraint]:
        return [*(self.parent.constraints if self.parent else ()), *self.added]

    @cached_property
    def program(self) -> Program:
        if self.parent is None:
            return Program(self.unknowns + 1).subject_to([[0] * self.unknowns + [1]], [1])
        program = self.parent.extended(self.added)
        program.maximize([0] * self.unknowns + [1])
        return program

    def extended(self, added: Sequence[Constraint]) -> Program:
        rows = [[*(-x for x in form.terms[1:]), ONE if strict else ZERO] for form, strict in added]
        return self.program.subject_to(rows, [form.terms[0] for form, _ in added])

    def contains(self, point: Point) -> bool:
        return all(constraint.holds_at(point) for constraint in reversed(self.constraints))

    def where(self, added: Sequence[Constraint]) -> Region | None:
        """The part that also meets these constraints, unless it is empty."""
        failing = [constraint for constraint in added if not constraint.holds_at(self.point)]
        if not failing:
            return Region(self, added, self.point)
        if any(not any(constraint.form.terms[1:]) for constraint in failing):
            return None
        program = self.extended(added)
        best = program.maximize([0] * self.unknowns + [1])
        if not isinstance(best, Optimal) or not best.value:
            return None
        part = Region(self, added, [ONE, *best.point[:-1]])
        part.program = program
        return part

    def split(self, forms: Sequence[LinearForm]) -> list[Region | None]:
        """For each form, the part in which it is the first least."""
        return [self.where(case_of(forms, k)) for k in range(len(forms))]

    def contradiction(self, added: Sequence[Constraint]) -> dict[str, str] | None:
        """Motzkin's multipliers, by the number of the constraint, if nothing here meets ``added``."""
        best = self.extended(added).maximize([0] * self.unknowns + [1])
        if isinstance(best, Infeasible):
            multipliers = best.farkas[1:]
        elif isinstance(best, Optimal) and not best.value:
            multipliers = best.dual[1:]
        else:
            return None
        used = [
            (y, form)
            for y, (form, _) in zip(multipliers, [*self.constraints[self.unknowns :], *added], strict=True)
            if y
        ]
        rest = [-total(y * form.terms[k] for y, form in used) for k in range(1, self.unknowns + 1)]
        return {str(index): str(y) for index, y in enumerate([*rest, *multipliers]) if y}

    def small_point(self) -> Point:
        """A point with small integer coordinates if the region is a cone, and else any point."""
        listed = self.constraints
        if any(form.terms[0] for form, _ in listed):
            return self.point
        rows = [[-x for x in form.terms[1:]] for form, _ in listed]
        best = maximize([-1] * self.unknowns, rows, [-int(strict) for _, strict in listed])
        assert isinstance(best, Optimal)
        scale = lcm(*(int(x.denominator) for x in best.point))
        return [ONE, *(x * scale for x in best.point)]
