"""``exact solve``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from exact import plots
from exact.certificates.writer import certify
from exact.cli.evidence_options import CertificateOption, write_certificate
from exact.cli.inputs import MechanismOption, Source, mind_repeats, with_source
from exact.cli.output import (
    DecimalsOption,
    Format,
    FormatOption,
    OutputOption,
    UnlimitedOption,
    chosen_format,
    emit,
    writable,
)
from exact.cli.user_code import named_mechanism
from exact.errors import InputError, printable, unknown
from exact.formats.files import write_bytes
from exact.formats.output.json_writing import json_parts
from exact.formats.output.outcome_views import allocation_table, outcome_latex, outcome_text
from exact.mechanisms import registry
from exact.mechanisms.growth import watching_digits
from exact.model.outcome import Outcome, outline

_THE_REST = "\nThis is a summary. For everything, exactly, add --full, --format json or --format csv.\n"


def _picture(path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in plots.SUFFIXES:
        raise InputError(f"a picture ends in {', '.join(plots.SUFFIXES)}", printable(str(path)))
    return writable(path)


@with_source
def solve(
    source: Source,
    mechanism: MechanismOption = None,
    format: FormatOption = None,
    output: OutputOption = None,
    decimals: DecimalsOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="Print all of a large outcome, not a summary.")
    ] = False,
    certificate: CertificateOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=_picture, help="Also draw it, as PDF, SVG or PNG.")
    ] = None,
    plot_kind: Annotated[
        str | None, typer.Option(metavar="KIND", help=f"One of {', '.join(plots.KINDS)}.")
    ] = None,
    unlimited: UnlimitedOption = False,
) -> None:
    """Run a mechanism, and print its allocation and stages."""
    source.protect(output, certificate, plot)
    if plot_kind is not None and plot_kind not in plots.KINDS:
        raise unknown("kind of plot", plot_kind, plots.KINDS)
    if plot_kind is not None and plot is None:
        raise InputError("--plot-kind goes with --plot FILE")
    form = chosen_format(format, output)
    with watching_digits(not unlimited):
        outcome = registry.solve(source.load(), named_mechanism(mechanism))
    mind_repeats(outcome.allocation)
    proof = None if certificate is None else certify(outcome)
    match form:
        case Format.JSON:
            text = json_parts(outline(outcome) if type(outcome) is Outcome else outcome.to_dict())
        case Format.CSV:
            text = allocation_table(outcome.allocation, "csv", decimals)
        case Format.LATEX:
            text = outcome_latex(outcome, decimals)
        case Format.TEXT:
            text = outcome_text(outcome, decimals, brief=not full and output is None, if_cut=_THE_REST)
    emit(text, output)
    if certificate is not None:
        write_certificate(certificate, proof)
    if plot is not None:
        write_bytes(plot, [plots.render(plots.plot(outcome, plot_kind), plot.suffix)])
