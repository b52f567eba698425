"""What each agent holds as time runs: the corners of her curve (20), found exactly and then made floats."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.errors import InputError, quote
from exact.model.curves.curve import Curve
from exact.model.curves.piecewise_linear import PiecewiseLinear
from exact.model.instance import Agent
from exact.model.outcome import Outcome
from exact.model.preferences import Ranking
from exact.numbers.gate import ZERO, Scalar, rational
from exact.plots.numerals import to_float
from exact.plots.refusals import refusal

Floats = NDArray[np.float64]

_SAMPLES = 48  # of a curve that is not linear


class History(NamedTuple):
    """At ``times[k]`` an agent holds ``amounts[k, j]`` of ``goods[j]``, and linearly between.

    Her curve's parameter is λ if she has a utility, and the time if she ranks. It is ``knots[k]``
    at that moment, and ``stops`` are its values where a class reaches its final amount.
    """

    goods: list[str]
    knots: list[Scalar]
    stops: list[Scalar]
    times: Floats
    amounts: Floats


def history(outcome: Outcome, agent: Agent) -> History:
    """The same amounts as ``Outcome.at``, but followed along λ, so that no equation has to be solved."""
    bundle, preference = outcome.allocation[agent.name], agent.preference
    finals = {k: amount for k, amount in enumerate(preference.amounts(bundle)) if amount}
    if isinstance(preference, Ranking):
        stops = [held / agent.share for held in accumulate(finals.values())]
        knots = [ZERO, *stops]
        filled = np.tri(len(knots), len(stops), -1)
    else:
        try:
            curves = [preference.curves[k] for k in finals]
            stops = [curve.derivative(x) for curve, x in zip(curves, finals.values(), strict=True)]
            knots = _levels(curves, stops, list(finals.values()))
            filled = np.ones((len(knots), len(stops)))
            for j, (curve, stop, final) in enumerate(zip(curves, stops, finals.values(), strict=True)):
                rising = [to_float(_amount(curve, level)) for level in knots if level < stop]
                filled[: len(rising), j] = np.array(rising) / (to_float(final) or 1)
        except InputError as error:
            cause = f"cannot follow agent {quote(agent.name)} over time ({error})"
            raise refusal(outcome, cause) from error
    # Every good of a class fills at the same pace: a tie is split as it is at the end.
    columns = [(good, j) for j, k in enumerate(finals) for good in preference.classes[k] if good in bundle]
    goods = [good for good, _ in columns]
    amounts = filled[:, [j for _, j in columns]] * [to_float(bundle[good]) for good in goods]
    return History(goods, knots, stops, amounts.sum(axis=1) / to_float(agent.share), amounts)


def _levels(curves: Sequence[Curve], stops: Sequence[Scalar], finals: Sequence[Scalar]) -> list[Scalar]:
    """Every λ at which a curve bends or stops, and enough more to follow those that are not linear."""
    levels = [ZERO, *stops]
    for curve, stop, final in zip(curves, stops, finals, strict=True):
        if isinstance(curve, PiecewiseLinear):
            levels += [level for level, _ in curve.points[:-1] if level < stop]
        else:
            levels += _samples(curve, stop, final)
    levels.sort()
    return [ZERO, *(later for level, later in pairwise(levels) if later != level)]


def _samples(curve: Curve, stop: Scalar, final: Scalar) -> list[Scalar]:
    """Rational levels below ``stop``: evenly spaced, and closer where the curve is steep."""
    start, end = _rational(curve.derivative(ZERO, right=True)), _rational(stop)
    grid = [start + (end - start) * k / _SAMPLES for k in range(_SAMPLES + 1)]
    pending, levels, most = list(pairwise(grid)), [], 2 * to_float(final) / _SAMPLES
    while pending:
        low, high = pending.pop()
        if (high - low) * 2**30 > end and to_float(curve.amount(high) - curve.amount(low)) > most:
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
        else:
            levels.append(low)
    return levels


def _amount(curve: Curve, level: Scalar) -> Scalar:
    return curve.amount(level if isinstance(curve, PiecewiseLinear) else _rational(level))


def _rational(level: Scalar) -> Scalar:
    """A rational next to ``level``, where any curve can be evaluated cheaply."""
    return rational(repr(to_float(level)))
