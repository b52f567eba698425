"""The denominator of a domain, and the proof that 64 bits hold every number that a kernel makes.

Let W be the greatest sum of shares, L = lcm(1, …, W), and q a common denominator of the ranks and the demand.

- A stage of ``serial`` ends at the demand, or fills a good. Then it lasts for a slack over a rate, which is a
  whole number up to W. So there are at most m divisions, and q·Lᵐ is a denominator of every time and amount.
- A dictator takes a slack, or what is left of her share of the demand or of ρ(E). So q·L·n! is a denominator
  of ``priority``.

A demand above ρ(E) binds nobody, and is cut to ρ(E) + 1. That bounds every time and every sum of amounts. A
kernel multiplies such a number only by a rate or a share, or it subtracts two such products.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from math import factorial, lcm

from gmpy2 import mpq

from experiments.domains.listing import Listing
from experiments.domains.supplies import Ranks

LIMIT = 2**63  # of a signed word
MAX_GOODS = 10  # the rank of every set is listed
MAX_DICTATORS = 7  # beyond that the general path, which merges orders, is the quicker


def denominator(listing: Listing, mechanisms: Collection[object]) -> int | None:
    """One for all amounts of these mechanisms on a domain, or ``None`` if the kernels cannot take it."""
    if ":" in listing.preferences or listing.tied or listing.goods > MAX_GOODS:
        return None
    ranks = listing.table(None) if listing.bound is None else (mpq(listing.bound * listing.goods),)
    numbers = [*ranks, *([] if listing.demand is None else [listing.demand])]
    if not all(isinstance(number, mpq) for number in numbers):
        return None
    weight = listing.agents * listing.shares
    if weight > LIMIT.bit_length() or factorial(listing.agents) * factorial(listing.goods) >= LIMIT:
        return None  # lcm(1, …, W) is too large already, or the size of a class is
    rates, parts = lcm(*range(1, weight + 1)), []
    for mechanism in mechanisms:
        if mechanism == "serial":
            parts.append(rates**listing.goods)
        elif mechanism == "priority" and listing.agents <= MAX_DICTATORS:
            parts.append(rates * factorial(listing.agents))
        else:
            return None
    unit = lcm(*parts) * lcm(*(int(number.denominator) for number in numbers))
    return unit if unit * (ranks[-1] + 1) * weight < LIMIT else None


def facets(ranks: Ranks) -> Sequence[int]:
    """Sets, as bit masks, whose ranks imply all others: each good of rank 0, and the inseparable flats.

    A flat gains rank with any further good. It is separable if its rank is the sum of those of two parts.
    """
    bits = [1 << k for k in range(len(ranks).bit_length() - 1)]
    loops = [bit for bit in bits if not ranks[bit]]

    def is_facet(mask: int) -> bool:
        if mask & sum(loops) or any(
            ranks[mask | bit] == ranks[mask] for bit in bits if ranks[bit] and bit & ~mask
        ):
            return False
        parts = (part for part in range(1, mask) if part & mask == part)
        return all(ranks[part] + ranks[mask ^ part] > ranks[mask] for part in parts)

    return [*loops, *filter(is_facet, range(1, len(ranks)))]
