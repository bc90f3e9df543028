"""The `fluxcheck` command."""

import logging
import os
import sys

import typer

from fluxcheck.commands import baseline, check, claims, example, figures, material, methods, sweep
from problem.errors import InputError

app = typer.Typer(
    help="One magnetic problem, two independent solvers, one verdict with error bars.",
    epilog="Exit status: 0 agree or unchanged, 1 disagree or drifted, 2 bad input, 3 inconclusive.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (check, example, methods, claims, figures, baseline, sweep, material):
    module.register(app)


def main() -> None:
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every installed package for them
    progress = logging.getLogger("fluxcheck")
    if not progress.handlers:
        progress.addHandler(logging.StreamHandler())
    progress.setLevel(logging.INFO)
    try:
        app(prog_name="fluxcheck")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
