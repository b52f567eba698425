"""What is known after some shards, and the shape of work that produces it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from exact.errors import function_name


@dataclass
class Tally:
    """Counts of labelled instances, except for ``classes`` and ``cases``. Every part is plain JSON."""

    classes: int = 0
    instances: int = 0
    violations: int = 0
    skipped: int = 0  # the claim did not apply
    undecided: int = 0
    cases: int = 0  # of a proof
    skipped_cases: int = 0
    checksum: int = 0  # of whatever else a replay must give again
    why_skipped: str | None = None
    why_undecided: str | None = None
    counterexample: dict[str, Any] | None = None
    error: str | None = None
    proofs: list[Any] = field(default_factory=list)
    summary: dict[str, Any] | None = None  # of the values of a quantity
    scratch: list[str] = field(default_factory=list)  # from a worker: the values that the functions changed

    def then(self, later: Tally) -> Tally:
        """Counts and lists add up; of anything else, the first stays."""
        parts = self.to_dict()
        for key, value in vars(later).items():
            if value and key in parts:
                parts[key] = parts[key] + value if isinstance(value, int | list) else parts[key] or value
        return Tally(**parts)

    def counts(self) -> list[int]:
        """What a shard must give again when it is replayed."""
        counts = [self.classes, self.instances, self.violations, self.skipped, self.undecided]
        return [*counts, self.checksum] if self.checksum else counts

    def to_dict(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {key: value for key, value in vars(self).items() if key != "scratch"}


class Work(ABC):
    """A question, in shards that can run anywhere. It is pickled to reach the workers."""

    count: bool  # go on past the first violation?
    replays = 32  # the most finished shards that run again on resuming

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of labelled instances, or whatever else the tally counts as such."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Everything that the result depends on, with a user's function by its name alone."""

    @abstractmethod
    def functions(self) -> dict[str, object]:
        """The user's own functions, each under its key in the identity."""

    @abstractmethod
    def shards(self) -> Iterator[Any]:
        """Small descriptions of the parts, in order."""

    @abstractmethod
    def run(self, shard: Any) -> Tally:
        """The tally of one shard."""

    def advice(self) -> str | None:
        """What would make a long run faster."""
        return None

    def function_names(self) -> dict[str, str]:
        """What an identity calls each of the user's functions."""
        return {role: f"the function {function_name(each)}" for role, each in self.functions().items()}

    def merged(self, earlier: Tally, later: Tally) -> Tally:
        """The tally of some shards and the next."""
        return earlier.then(later)
