"""`fluxcheck methods`."""

import json

import typer

from fluxcheck.commands.options import AsJson


def register(app: typer.Typer) -> None:
    app.command()(methods)


def methods(as_json: AsJson = False) -> None:
    """List what --method can name."""
    import bie.solver
    import fem.solver

    known = {"bie": bie.solver.METHODS, "fem": fem.solver.METHODS}
    listed = {solver: {name: method.summary for name, method in table.items()} for solver, table in known.items()}
    width = max(len(name) for table in listed.values() for name in table)
    lines = (f"{solver}  {name:<{width}}  {text}" for solver, table in listed.items() for name, text in table.items())
    print(json.dumps({"format": 1, "methods": listed}) if as_json else "\n".join(lines))
