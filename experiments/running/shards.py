"""A domain cut into parts. A checkpoint counts them, so their order must never change."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, factorial
from typing import NamedTuple

from experiments.domains.listing import Listing, Symmetry
from experiments.domains.supplies import Ranks

_LARGEST = 20_000  # about the most instances in a shard
_LARGEST_COARSE = 400_000  # where the shards would otherwise be too many to hand out
_FEWEST = 64  # about the fewest shards in a domain


class Shard(NamedTuple):
    """A supply, if it is not the domain's only one, and the types of the first agents."""

    ranks: Ranks | None
    prefix: tuple[int, ...]


def shards_of(listing: Listing, symmetry: Symmetry, *, coarse: bool = False) -> Iterator[Shard]:
    """The parts, in the domain's order. They depend on nothing but the arguments."""
    listing.require_listable(symmetry)
    tables, types = listing.tables(symmetry), listing.type_count

    def count(agents: int) -> int:
        return int(types**agents if symmetry == "none" else comb(types + agents - 1, agents))

    renamings = factorial(listing.goods) if symmetry == "all" else 1
    depth, largest = 0, _LARGEST_COARSE if coarse else _LARGEST
    while depth < listing.agents and (
        count(listing.agents - depth) > largest or len(tables) * count(depth) < _FEWEST * renamings
    ):
        depth += 1
    for ranks in tables:
        yield from (Shard(ranks, prefix) for prefix in listing.prefixes(ranks, depth, symmetry))
