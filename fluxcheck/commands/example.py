"""`fluxcheck example`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.options import AsJson
from problem.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(example)


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Writes NAME.toml.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write to.  [default: .]")] = None,
    as_json: AsJson = False,
) -> None:
    """List the bundled cases, or write one out to edit."""
    from fluxcheck.examples import example_file, example_files
    from problem.casefile import read_tables
    from problem.files import write_atomically

    if name is None:
        if out:
            raise InputError("has no effect without the name of an example", "--out")
        titles = {key: read_tables(path)["title"] for key, path in example_files().items()}
        lines = (f"{key:<{max(map(len, titles))}}  {title}" for key, title in titles.items())
        print(json.dumps({"format": 1, "examples": titles}) if as_json else "\n".join(lines))
        return
    source = example_file(name)
    target, content = (out or Path()) / source.name, source.read_bytes()
    if target.exists() and not (target.is_file() and target.read_bytes() == content):
        raise InputError("exists and differs from the example; move it, or choose a folder with --out", file=target)
    write_atomically(target, content)
    print(json.dumps({"format": 1, "file": str(target)}) if as_json else target)
