"""`fluxcheck show`."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.check import CaseFile
from fluxcheck.commands.options import AsJson

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the picture, a page and JSON here, and not to a temporary folder."),
]


def register(app: typer.Typer) -> None:
    app.command()(show)


def show(case: CaseFile, out: Out = None, as_json: AsJson = False) -> None:
    """Draw a case's parts, currents, magnets and scans, without solving it."""
    from compare.report.preview import Preview
    from compare.report.terminal import plain_console, say, text_table
    from problem.casefile import load_case
    from problem.files import require_folder

    preview = Preview(load_case(case))
    if out or not as_json:
        require_folder(folder := out or Path(tempfile.mkdtemp(prefix="fluxcheck-")))
        print(f"picture: {preview.write(folder)}", file=sys.stderr)
    if as_json:
        print(json.dumps(preview.to_json()))
        return
    console, table = plain_console(), preview.table
    say(console, table.caption, style="bold")
    console.print(text_table(table.header, table.rows))
    for line in (*table.remarks, *(f"notice: {notice}" for notice in preview.case.notices())):
        say(console, line)
