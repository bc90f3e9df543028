"""`fluxcheck claims`: put the publications' claims to the test."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.options import AsJson, apart_from_the_result
from fluxcheck.commands.parallel import Scheduler, Workers
from problem.errors import InputError

_IDS = "Claims, sections (linear, nonlinear, eddy, signal) or your own as module:object.  [default: all]"


def claims(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help=_IDS)] = None,
    listing: Annotated[bool, typer.Option("--list", help="Only name the claims.")] = False,
    vary: Annotated[bool, typer.Option(help="Try every combination of the assumed parameters.")] = True,
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the reader's report, CSV and JSON.")] = None,
    markdown: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results as Markdown.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Test the publications' claims. A refuted claim is a result: the exit status is 0."""
    from compare.claims.as_json import claims_json
    from compare.claims.catalogue import select
    from compare.claims.markdown import claims_markdown
    from compare.claims.publications import cited
    from compare.claims.report import write_claims_report
    from compare.claims.running import judge_claims
    from compare.claims.statement import Claim
    from compare.claims.terminal import print_claims
    from compare.report.terminal import plain_console, text_table
    from problem.files import require_folder, write_atomically

    with apart_from_the_result():
        chosen = select(Claim, ids or ())
    if listing:
        if as_json or out or markdown or scheduler or workers is not None or not vary:
            raise InputError("measures nothing, so the other options would have no effect", "--list")
        rows = ([claim.id, claim.section, claim.source, claim.statement] for claim in chosen)
        plain_console().print(text_table(("claim", "section", "source", "statement"), rows))
        for key, work in cited(chosen).items():
            print(f"{key}: {work}")
        return
    if markdown and markdown.is_dir():
        raise InputError("is a folder; name a file", "--markdown", markdown)
    for folder in filter(None, [out, markdown and markdown.parent]):
        require_folder(folder)
    with apart_from_the_result():
        judgements = judge_claims(*chosen, vary=vary, workers=workers, scheduler=scheduler).values()
    if as_json:
        print(json.dumps(claims_json(judgements)))
    else:
        print_claims(judgements)
    if markdown:
        write_atomically(markdown, claims_markdown(judgements))
    if out:
        print(f"report: {write_claims_report(judgements, out)}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(claims)
