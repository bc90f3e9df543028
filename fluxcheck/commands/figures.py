"""`fluxcheck figures`: redraw the publications' figures."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.options import AsJson, apart_from_the_result
from fluxcheck.commands.parallel import Scheduler, Workers
from problem.errors import InputError
from problem.files import require_folder

_IDS = "Figures such as A2.5 or M1, sections, or your own as module:object.  [default: all]"


def figures(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help=_IDS)] = None,
    listing: Annotated[bool, typer.Option("--list", help="Only name the figures.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the files go.  [default: figures]")] = None,
    format: Annotated[str | None, typer.Option(metavar="png|svg|pdf", help="[default: png]")] = None,
    bare: Annotated[
        bool, typer.Option("--no-caption", help="Write each caption to ID.txt, not in the picture.")
    ] = False,
    gallery: Annotated[
        Path | None, typer.Option(metavar="FILE.md", help="Also write a page of small copies. Implies --no-caption.")
    ] = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Redraw the publications' figures, each with its data as CSV. Exits with 3 if one could not be computed."""
    from compare.claims.as_json import figures_json
    from compare.claims.catalogue import PUBLICATIONS, SECTIONS, select
    from compare.claims.running import redraw_figures
    from compare.figures.plot import Figure
    from compare.figures.typesetting import as_text
    from compare.report.terminal import plain_console, text_table

    with apart_from_the_result():
        chosen = select(Figure, ids or ())
    if listing:
        if as_json or out or format or bare or gallery or scheduler or workers is not None:
            raise InputError("draws nothing, so the other options would have no effect", "--list")
        rows = [[figure.id, figure.section, as_text(figure.caption)] for figure in chosen]
        plain_console().print(text_table(("figure", "section", "caption"), rows))
        return
    folder, kind = out or Path("figures"), (format or "png").lower()
    if gallery:
        _require_gallery(gallery, folder, kind)
    with apart_from_the_result():
        done = redraw_figures(
            *chosen, folder=folder, format=kind, captioned=not (bare or gallery), workers=workers, scheduler=scheduler
        ).values()
    if gallery:
        from compare.figures.gallery import write_gallery

        write_gallery(gallery, [(d.figure, d.picture) for d in done if d.picture], SECTIONS, PUBLICATIONS)
    if as_json:
        print(json.dumps(figures_json(done)))
    else:
        rows = [[d.figure.id, f"not drawn: {d.reason}" if d.reason else f"{d.picture}, {d.data}"] for d in done]
        plain_console().print(text_table(("figure", "files"), rows))
    raise typer.Exit(3 if any(redrawn.reason for redrawn in done) else 0)


def _require_gallery(page: Path, figures_folder: Path, kind: str) -> None:
    if kind != "png":
        raise InputError(f"needs --format png (got {kind})", "--gallery")
    if page.suffix != ".md" or page.is_dir():
        raise InputError(f"must name a file that ends in .md (got {page})", "--gallery")
    if page.with_suffix("").resolve() == figures_folder.resolve():
        raise InputError(f"its small copies would replace the figures in {figures_folder}; rename it", "--gallery")
    require_folder(page.with_suffix(""))


def register(app: typer.Typer) -> None:
    app.command()(figures)
