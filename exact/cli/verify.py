"""``exact verify``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from exact.certificates import checker
from exact.cli.evidence_options import Report, ReportOption
from exact.cli.output import emit
from exact.cli.status import Status
from exact.cli.user_code import named
from exact.errors import InputError, printable
from exact.formats.files import read_json
from exact.formats.output.json_writing import json_text


def verify(
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="Of an outcome, a lottery, a minimum or a proof.")
    ],
    axiom: Annotated[
        list[str] | None,
        typer.Option("--axiom", "-a", metavar="FILE.py:NAME", help="An axiom of your own that it is about."),
    ] = None,
    format: ReportOption = Report.TEXT,
) -> None:
    """Check a certificate, with rank evaluations and arithmetic alone."""
    data = read_json(certificate)
    own: list[Any] = [named(text) for text in axiom or ()]
    try:
        answer = checker.verify(data, axioms=own)
    except InputError as error:
        raise InputError(str(error), printable(str(certificate))) from None
    text = f"{'valid' if answer else 'not valid'}: {answer.detail}\n"
    emit(json_text(answer.to_dict()) if format is Report.JSON else text)
    if not answer:
        raise typer.Exit(Status.VIOLATED)
