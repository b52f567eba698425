"""Stopping early where the fractions will be enormous. The commands ask for that; the library does not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise

from gmpy2 import mpq

from exact.errors import IncompleteError
from exact.model.outcome import Stage
from exact.numbers.gate import MAX_DIGITS

_CHEAP = 10_000  # digits, up to which a stage is quick, and the run goes on to learn more

_watching: ContextVar[bool] = ContextVar("watching", default=False)


@contextmanager
def watching_digits(wanted: bool) -> Iterator[None]:
    """Inside, if it is ``wanted``, a mechanism stops once its fractions are set to pass ``MAX_DIGITS``."""
    token = _watching.set(wanted)
    try:
        yield
    finally:
        _watching.reset(token)


def watch_digits(stages: Sequence[Stage], goods: int) -> None:
    """Each stage divides by new rates, so each good that is left adds about what the last two stages did."""
    if not _watching.get() or _digits(stages[-1]) < (_CHEAP if len(stages) > 1 else 5 * _CHEAP):
        return
    sizes = [0, *map(_digits, stages[-3:])]
    last, growth = sizes[-1], min([after - before for before, after in pairwise(sizes)][-2:])
    left = goods - sum(len(stage.saturated) for stage in stages)
    if (estimate := 2 * (last + left * growth)) > MAX_DIGITS:
        raise IncompleteError(
            f"the fractions are set to reach some {round(estimate, -5):,} digits each, past the limit of "
            f"{MAX_DIGITS:,}; round the weights and shares to fewer digits, or add --unlimited"
        )


def _digits(stage: Stage) -> int:
    """Of the denominator of its time."""
    return int(stage.time.denominator.num_digits()) if type(stage.time) is mpq else 0
