"""`fluxcheck figures`: redraw the publications' figures."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.parallel import Scheduler, Workers
from fluxcheck.commands.study import AsJson
from problem.errors import InputError

_IDS = "Figures such as A2.5 or M1, sections, or your own as module:object.  [default: all]"


def figures(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help=_IDS)] = None,
    listing: Annotated[bool, typer.Option("--list", help="Only name the figures.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the files go.  [default: figures]")] = None,
    format: Annotated[str | None, typer.Option(metavar="png|svg", help="[default: png]")] = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Redraw the publications' figures, each with its data as CSV. Exits with 3 if one could not be computed."""
    from compare.claims.as_json import figures_json
    from compare.claims.catalogue import select
    from compare.claims.running import redraw_figures
    from compare.figures.plot import Figure
    from compare.report.terminal import plain_console, text_table

    chosen = select(Figure, ids or ())
    if listing:
        if as_json or out or format or scheduler or workers is not None:
            raise InputError("draws nothing, so the other options would have no effect", "--list")
        rows = [[figure.id, figure.section, figure.caption] for figure in chosen]
        plain_console().print(text_table(("figure", "section", "caption"), rows))
        return
    folder, kind = out or Path("figures"), (format or "png").lower()
    done = redraw_figures(*chosen, folder=folder, format=kind, workers=workers, scheduler=scheduler).values()
    if as_json:
        print(json.dumps(figures_json(done)))
    else:
        rows = [[d.figure.id, f"not drawn: {d.reason}" if d.reason else f"{d.picture}, {d.data}"] for d in done]
        plain_console().print(text_table(("figure", "files"), rows))
    raise typer.Exit(3 if any(redrawn.reason for redrawn in done) else 0)


def register(app: typer.Typer) -> None:
    app.command()(figures)
