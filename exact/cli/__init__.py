"""The ``exact`` command: a file for each subcommand, and the plumbing that they share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NoReturn

from exact.cli import check, convert, lottery, solve, verify
from exact.cli.runner import program, run

app = program("exact", "Fair allocation under submodular constraints, in exact arithmetic.")
for command in (solve.solve, check.check, lottery.lottery, verify.verify, convert.convert):
    app.command()(command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, and exit with its status."""
    run(app, arguments)
