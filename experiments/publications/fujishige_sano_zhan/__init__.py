"""Our report on Fujishige, Sano and Zhan (2018). Each module declares the files of one part."""

from __future__ import annotations

from experiments.publications.documents import Values, readme, report, template
from experiments.publications.fujishige_sano_zhan import (
    atlas,
    coverage,
    examples,
    groups,
    growth,
    proofs,
    questions,
    slips,
)
from experiments.publications.paper import Paper


def fujishige_sano_zhan_2018(paper: Paper) -> None:
    """The monotone algorithms: the open questions, each statement checked, and worked examples."""
    values: Values = {}
    for part in (examples, coverage, proofs, slips, questions, atlas, groups, growth):
        values |= part.declare(paper)
    source = template("fujishige-sano-zhan-2018.md")
    readme(paper, source, values)
    report(paper, source, values)
