"""The options of every command that runs many cases: `Executor(workers, scheduler)` takes their values."""

from typing import Annotated

import typer

Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Local worker processes; 0 works in this one.  [default: one per core]"),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address, such as tcp://HOST:8786."),
]
