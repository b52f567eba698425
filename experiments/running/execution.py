"""The loop that takes a piece of work from its first unfinished shard to its end."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

from exact.formats.notices import note
from exact.progress import report
from experiments.running.checkpoint import Checkpoint
from experiments.running.deadline import OutOfTime
from experiments.running.places import tallies
from experiments.running.plan import Plan
from experiments.running.tally import Tally, Work

INTERRUPTION = "an interruption"
TIME_LIMIT = "the time limit"
_LONG = 3  # seconds, after which a run says what would speed it up


class Run(NamedTuple):
    """What was found, and why the run ``stopped`` early if it did. It may not have learnt the ``size``."""

    tally: Tally
    size: int | None
    stopped: str | None


def execute(work: Work, plan: Plan, task: str) -> Run:
    """Run the shards. A first violation ends the run, unless it counts them all."""
    record, size, stopped = None, None, None
    advice_due: float | None = time.monotonic() + _LONG
    try:
        size = plan.deadline.call(lambda: work.size)
        record = plan.deadline.call(Checkpoint, work, plan)
        with closing(tallies(work, _needed(work, plan, record), plan)) as stream:
            while record.replaying or not _settled(work, record.tally):
                report(task, record.tally.instances, size)
                if advice_due is not None and time.monotonic() > advice_due:
                    advice_due = None
                    _advise(work)
                if plan.deadline.left() == 0:
                    raise OutOfTime
                if later := next(stream):
                    record.add(later)
    except KeyboardInterrupt:
        stopped = INTERRUPTION
    except OutOfTime:
        stopped = TIME_LIMIT
    finally:
        if record is not None:
            record.save()
    if stopped and advice_due is not None and time.monotonic() > advice_due:
        _advise(work)
    # Until its replay is over, a checkpoint counts for nothing.
    return Run(Tally() if record is None or record.replaying else record.tally, size, stopped)


def _advise(work: Work) -> None:
    if advice := work.advice():
        note(advice)


def _settled(work: Work, tally: Tally) -> bool:
    return bool(tally.violations and not work.count) or tally.instances == work.size


def _needed(work: Work, plan: Plan, record: Checkpoint) -> Iterator[Any]:
    """The finished shards that are replayed, then the unfinished ones. Listing them can be slow too."""
    done, replayed, settled = record.done, set(record.replaying), _settled(work, record.tally)
    needed = (shard for k, shard in enumerate(work.shards()) if k in replayed or k >= done)
    for count, shard in enumerate(iter(lambda: plan.deadline.call(next, needed, None), None)):
        if settled and count == len(replayed):
            return
        yield shard
