"""Run ordinary code on unknown ranks. Where a comparison is open, it runs again for each answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from numbers import Number
from string import ascii_lowercase
from typing import Any, Generic, NoReturn, TypeVar

from gmpy2 import mpq

from exact.certificates.checker.proof import cone
from exact.errors import InputError, quote
from exact.model.allocation import Allocation
from exact.numbers.gate import ZERO, Scalar, rational
from exact.numbers.linear_forms import Constraint, LinearForm, rank_names
from exact.polymatroids import Table
from exact.polymatroids.families.table import table_by_mask
from experiments.proofs.assumptions import read_assumption
from experiments.proofs.region import Region
from experiments.proofs.tracing import Path

T = TypeVar("T")
Computation = Callable[[Table, Scalar], T]  # of a supply, and of the parameter if there is one
Question = tuple[object, ...]  # the keys of the values to choose the least of, less the first of them

_MOST_REMEMBERED = 400_000  # results, with ten for each split; then they are forgotten


@dataclass
class Node:
    """A region and, if it was split, the forms whose first least one tells its ``cases`` apart."""

    region: Region
    forms: Sequence[LinearForm] = ()
    cases: list[Node | None] = field(default_factory=list)


@dataclass
class Leaf(Generic[T]):
    """What a function gives throughout a node's region, and its ``plain`` result at the region's point.

    With a ``doubt`` the first is not to be trusted: the function did not treat the unknowns as numbers.
    """

    node: Node
    result: T
    plain: T
    doubt: InputError | None


class Explorer:
    """``ranks`` has an unknown for every non-empty set; with ``parameter``, one more runs from 0 to ρ(E).

    Profiles meet the same sums and the same questions again and again, so it remembers them.
    """

    def __init__(self, size: int, assume: Iterable[str] = (), *, parameter: bool = False) -> None:
        self.goods = tuple(ascii_lowercase[:size])
        self.names = [*rank_names(self.goods), "tau"] if parameter else rank_names(self.goods)
        plain = [LinearForm.read(self.names, {name: 1}) for name in self.names[1:]]
        self.numbers: dict[tuple[mpq, ...], OpenNumber] = {}
        self.results: dict[tuple[object, ...], Scalar] = {}  # of arithmetic
        self.splits: dict[tuple[Region, Question], tuple[list[LinearForm], list[Region | None]]] = {}
        unknowns = [self.number(form.terms) for form in plain]
        self.ranks = [ZERO, *unknowns[: (1 << size) - 1]]
        self.parameter = unknowns[-1]
        self.assumptions = [part for text in assume for part in read_assumption(text, self.goods, self.names)]
        axioms = cone(self.names, size)
        if parameter:
            axioms.append(Constraint(plain[-2] - plain[-1], False))
        region = Region.orthant(axioms[: len(plain)]).where([*axioms[len(plain) :], *self.assumptions])
        if region is None:
            raise InputError("no polymatroid meets the assumptions")
        self.cone = region
        self.running = False
        self.doubt: InputError | None = None  # kept here, where no `except` can lose it

    def explore(self, function: Computation[T], *, traced: bool) -> tuple[Node, Iterator[Leaf[T]]]:
        """The root of a tree, which grows as its leaves are drawn. A user's code should be ``traced``."""
        if len(self.results) + 10 * len(self.splits) > _MOST_REMEMBERED:
            self.numbers, self.results, self.splits = {}, {}, {}
        root = Node(self.cone)
        return root, self._leaves(root, function, traced)

    def _leaves(self, root: Node, function: Computation[T], traced: bool) -> Iterator[Leaf[T]]:
        self.pending: list[tuple[Node, dict[Question, int]]] = [(root, {})]
        while self.pending:
            # What was answered on the way to a region holds throughout it.
            self.node, self.answers = self.pending.pop()
            result, plain, parting = self._run_twice(function, traced)
            if parting:  # perhaps only because the first run filled a memo
                result, plain, parting = self._run_twice(function, traced)
            if parting:
                self.refuse(f"takes another path on them than on numbers, {parting}")
            yield Leaf(self.node, result, plain, self.doubt)

    def _run_twice(self, function: Computation[T], traced: bool) -> tuple[T, T, str | None]:
        """On the unknowns, and at a point of the region in which that run ends; and where the two part."""
        first, second = Path(), Path()

        def run(path: Path, ranks: Sequence[Scalar], parameter: Scalar) -> T:
            # A fresh supply each time, since a polymatroid remembers which goods have rank 0.
            call = partial(function, table_by_mask(self.goods, ranks), parameter)
            return path.follow(call) if traced else call()

        self.running = True
        result = run(first, self.ranks, self.parameter)
        self.running, point = False, self.node.region.point
        plain = run(second, [ZERO, *point[1 : 1 << len(self.goods)]], point[-1])
        return result, plain, first.parting(second)

    def number(self, terms: tuple[mpq, ...]) -> OpenNumber:
        """The one number with these terms."""
        if (found := self.numbers.get(terms)) is None:
            found = self.numbers[terms] = OpenNumber(self, terms)
        return found

    def refuse(self, action: str) -> InputError:
        """Record that the code did what cannot be done with unknowns, and give the error for it."""
        error = InputError(f"a proof needs code that is linear in the unknown ranks, but this {action}")
        self.doubt = self.doubt or error
        return error

    def first_least(self, values: Sequence[Scalar]) -> int:
        if not self.running:
            raise self.refuse("keeps a number from one run to the next")
        question = tuple([_key(value - values[0]) for value in values[1:]])
        if question not in self.answers:
            node = self.node
            if (node.region, question) not in self.splits:
                forms = [
                    LinearForm(self.names, self.parameter.terms_of(value - values[0])) for value in values
                ]
                self.splits[node.region, question] = forms, node.region.split(forms)
            forms, parts = self.splits[node.region, question]
            cases = [Node(part) if part else None for part in parts]
            (first, kept), *others = [(k, case) for k, case in enumerate(cases) if case]
            if others:
                node.forms, node.cases, self.node = forms, cases, kept
                self.pending += [(case, self.answers | {question: k}) for k, case in reversed(others)]
            self.answers[question] = first
        return self.answers[question]


def _key(value: Any) -> object:
    return value.key if type(value) is OpenNumber else rational(value)


def _remembered(
    operation: Callable[[Any, Any], Any], reflected: bool = False
) -> Callable[[OpenNumber, Any], Any]:
    def remembering(number: OpenNumber, other: Any) -> Any:
        if type(other) is OpenNumber and other.explorer is number.explorer:
            key = (operation, number.key, other.key)
        elif type(other) is mpq:
            key = (operation, number.key, other)
        else:  # a plain form on the left keeps its kind
            return NotImplemented if reflected and type(other) is LinearForm else operation(number, other)
        if (result := number.explorer.results.get(key)) is None:
            result = number.explorer.results[key] = operation(number, other)
        return result

    return remembering


class OpenNumber(LinearForm):
    """A linear form that the explorer compares. A form without unknowns is a plain rational instead."""

    __slots__ = ("explorer", "key")

    def __init__(self, explorer: Explorer, terms: Iterable[mpq]) -> None:
        super().__init__(explorer.names, terms)
        self.explorer, self.key = explorer, object()

    __add__, __radd__ = _remembered(LinearForm.__add__), _remembered(LinearForm.__add__, reflected=True)
    __sub__, __rsub__ = _remembered(LinearForm.__sub__), _remembered(LinearForm.__rsub__, reflected=True)
    __mul__ = __rmul__ = _remembered(LinearForm.__mul__)
    __truediv__ = _remembered(LinearForm.__truediv__)

    def like(self, terms: Iterable[mpq]) -> Any:
        listed = tuple(terms)
        return self.explorer.number(listed) if any(listed[1:]) else listed[0]

    def first_least(self, values: Sequence[Scalar]) -> int:
        return self.explorer.first_least(values)

    def __lt__(self, other: Scalar) -> bool:
        return self.first_least([other, self]) == 1

    def __gt__(self, other: Scalar) -> bool:
        return self.first_least([self, other]) == 1

    def __le__(self, other: Scalar) -> bool:
        return not self > other

    def __ge__(self, other: Scalar) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Number | LinearForm):
            return NotImplemented
        return self <= other and self >= other

    def __bool__(self) -> bool:
        return self > 0 or self < 0

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def not_linear(self, action: str) -> InputError:
        return self.explorer.refuse(action)

    def __hash__(self) -> NoReturn:
        raise self.not_linear(f"uses {quote(self)} as a key, which cannot be done without its value")

    def __repr__(self) -> str:
        """Text can describe a violation, which is replayed anyway. It must not decide that a claim holds."""
        self.not_linear(
            f"writes {quote(self)} as text, as printing it, comparing supplies and caching instances do"
        )
        return self.in_a_message()

    def to_json(self) -> NoReturn:
        raise self.not_linear(f"writes {quote(self)} as text")

    def _value(self, *_: object) -> NoReturn:
        raise self.not_linear(f"needs the value of {quote(self)}, to round, convert or store it")

    __float__ = __int__ = __round__ = __floor__ = __ceil__ = __trunc__ = __reduce_ex__ = _value
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __divmod__ = __rdivmod__ = __rpow__ = _value

    def __deepcopy__(self, *_: object) -> OpenNumber:
        """A copy of the explorer would split cases that nobody visits."""
        return self

    __copy__ = __deepcopy__

    def __getattr__(self, name: str) -> NoReturn:
        if not name.startswith("_") and hasattr(mpq, name):
            raise self.not_linear(f"asks for the {name} of {quote(self)}")
        raise AttributeError(name)


def same_at(point: Sequence[mpq], allocation: Allocation, plain: Allocation) -> bool:
    """Do the amounts of ``allocation``, which may be unknowns, have those of ``plain`` as their values?"""

    def value(amount: Scalar) -> Scalar:
        return amount.at(point) if isinstance(amount, LinearForm) else amount

    cells = product(plain, plain.instance.goods)
    return all(value(allocation[agent][good]) == plain[agent][good] for agent, good in cells)
