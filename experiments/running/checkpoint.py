"""The record of a run's finished shards. They are counted in order, so it is a number and a tally."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import Any, NamedTuple

from exact.errors import InputError, printable, quote
from exact.formats.files import FilePath, check_writable, read_json, write_text
from exact.formats.notices import note, warn
from experiments.running import format_1
from experiments.running.fingerprint import ORDER, Watch
from experiments.running.format_1 import digest
from experiments.running.plan import Plan
from experiments.running.tally import Tally, Work

FORMAT = 2
_PERIOD = 1.0  # seconds between writes, at least
_PROBES = 8  # shards whose own counts are kept, at most
_BLIND_PROBES = 32  # shards that are replayed from format 1, which kept no counts of single shards


class _State(NamedTuple):
    """It is replaced whole, so that an interruption never leaves half a shard counted."""

    done: int
    tally: Tally
    probes: dict[int, list[int]]  # the counts of some finished shards, spread over them all


def stored_identity(path: FilePath | None) -> dict[str, Any] | None:
    """What a checkpoint says that it is of, if there is one."""
    data = read_json(path) if path is not None and Path(path).is_file() else None
    identity = data.get("checkpoint") if isinstance(data, dict) else None
    return identity if isinstance(identity, dict) else None


class Checkpoint:
    """``done`` shards gave ``tally``. Without a path nothing is read or written.

    A resumed run starts by ``replaying`` some finished shards. Only if they count the same again, and the
    user's functions name the same values, does it go on.
    """

    def __init__(self, work: Work, plan: Plan) -> None:
        self.path, self.state, self.due = plan.checkpoint, _State(0, Tally(), {}), 0.0
        self.replaying: list[int] = []
        self.merged = work.merged
        if self.path is None:
            return
        check_writable(self.path)
        self.identity, self.watch = work.identity(), Watch(work.functions())
        self.values, self.scratch = self.watch.start, set[str]()
        self.replayed: dict[int, list[int]] = {}
        if Path(self.path).exists():
            self._read(self.path, work)
        del self.replaying[work.replays :]
        if plan.timed:  # a short run must get further than its replay
            del self.replaying[1:-1]

    @property
    def done(self) -> int:
        return self.state.done

    @property
    def tally(self) -> Tally:
        return self.state.tally

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, printable(str(self.path)))

    def _different(self, how: str) -> InputError:
        return self._refusal(f"this is the checkpoint of a different search: {how}; choose another name")

    def _read(self, path: FilePath, work: Work) -> None:
        data = read_json(path)
        if not isinstance(data, dict) or not isinstance(theirs := data.get("checkpoint"), dict):
            raise self._refusal("this is not a checkpoint; choose another name")
        if (version := data.get("format")) not in (1, FORMAT):
            raise self._refusal(f"this release reads formats 1 and {FORMAT}, not {quote(version)}")
        ours, parts = self.identity, ["shards", "tally", "probes", "values", "scratch"]
        if version == 1:
            ours = ours | {role: format_1.old_name(each) for role, each in work.functions().items()}
            parts = parts[:2]
        for key in [*ours, *theirs]:
            if theirs.get(key) != ours.get(key):
                raise self._different(
                    f"its {printable(key)} is {quote(theirs.get(key))}, not {quote(ours.get(key))}"
                )
        if data.get("digest") != digest(*map(data.get, parts)):
            raise self._refusal("the checkpoint is damaged; delete it to start again")
        if version == 1:
            self._migrate(data, work)
        elif data["shards"]:
            probes = {int(index): counts for index, counts in data["probes"].items()}
            self.state = _State(data["shards"], Tally(**data["tally"]), probes)
            self.values, self.scratch, self.replaying = data["values"], set(data["scratch"]), sorted(probes)

    def _migrate(self, data: dict[str, Any], work: Work) -> None:
        place, done = printable(str(self.path)), data["shards"]
        if reason := format_1.why_unsound(self.identity, work.functions()):
            note(f"{place}: starting again, since in the release that wrote it {reason}")
            return
        if work.functions():
            warn(
                f"{place}: format 1 misses some changes to a function; if you have made any, delete the file"
            )
        count = min(done, _BLIND_PROBES if work.functions() else _PROBES)
        for profile in data["tally"]["proofs"]:
            format_1.drop_negations(profile["tree"])
        self.state = _State(done, Tally(**data["tally"]), {})
        self.replaying = [(k + 1) * done // count - 1 for k in range(count)]

    def add(self, later: Tally) -> None:
        """Take the tally of the next shard, which is a replayed one at first."""
        if self.path is not None:
            self.scratch.update(later.scratch)
        if self.replaying:
            self._replay(later)
            return
        if later.error:
            raise InputError(later.error)
        done, tally, probes = self.state
        tally = self.merged(tally, later)
        stride = 1 << (done // (_PROBES - 1)).bit_length()
        probes = {index: counts for index, counts in probes.items() if index % stride == 0}
        self.state = _State(done + 1, tally, probes | {done: later.counts()})
        if time.monotonic() >= self.due:
            self.save()

    def _replay(self, later: Tally) -> None:
        index, (done, tally, probes) = self.replaying[0], self.state
        self.replayed[index] = later.counts()
        if probes:
            same = later.counts() == probes[index]
        else:  # the parts cannot exceed the whole, and all of them must make it up
            sums = [sum(column) for column in zip(*self.replayed.values(), strict=True)]
            within = all(part <= whole for part, whole in zip(sums, tally.counts(), strict=True))
            same = sums == tally.counts() if len(self.replayed) == done else within
        if later.error or not same or len(self.replaying) == 1:
            self._compare_values()
        if later.error:
            raise InputError(later.error)
        if not same:
            raise self._different(f"shard {index + 1:,} has another result now")
        if len(self.replaying) == 1:
            self.state, self.values = _State(done, tally, probes or self.replayed), self.watch.start
        del self.replaying[0]

    def _compare_values(self) -> None:
        """A path that only one side has shows in the digest above it, unless that is a memo's."""
        self.scratch.update(self.watch.changed(now=True))
        start = self.watch.start
        changed = [
            path
            for path in start
            if self.values.get(path, start[path]) != start[path] and path not in self.scratch
        ]
        for path in changed:
            if not path.endswith(ORDER):
                raise self._different(f"{printable(path)} has changed")
        if changed:
            name = printable(changed[0].removesuffix(ORDER))
            warn(
                f"the dictionary {name} is in another order than the checkpoint's; "
                "if your function depends on that, delete the checkpoint"
            )

    def save(self) -> None:
        if self.path is None or self.replaying:
            return
        start, (done, tally, probes) = time.monotonic(), self.state
        self.scratch.update(self.watch.changed(now=True))
        parts = {
            "shards": done,
            "tally": tally.to_dict(),
            "probes": {str(index): counts for index, counts in probes.items()},
            "values": self.values,
            "scratch": sorted(self.scratch),
        }
        data = {"format": FORMAT, "checkpoint": self.identity, **parts, "digest": digest(*parts.values())}
        write_text(self.path, json.dumps(data) + "\n")
        self.due = time.monotonic() + max(_PERIOD, 20 * (time.monotonic() - start))
