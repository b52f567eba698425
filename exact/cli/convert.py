"""``exact convert``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from exact.cli.inputs import Source, with_source
from exact.cli.output import writable
from exact.formats.output.saving import save


@with_source
def convert(
    source: Source,
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", callback=writable, help="A .toml or .json file, or .soc, .soi, .toc or .toi."
        ),
    ],
) -> None:
    """Write the instance as it was read, to inspect it and keep it."""
    source.protect(out)
    save(source.load(), out)
