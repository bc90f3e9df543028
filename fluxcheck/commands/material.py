"""`fluxcheck material`: show how a B-H file is read."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer


def material(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A text table, an .xlsx workbook or a FEMM library.")],
    h_unit: Annotated[str | None, typer.Option(help="A/m, kA/m, A/cm, Oe, kOe; or T for mu0 H.")] = None,
    b_unit: Annotated[str | None, typer.Option(help="T, mT, G, kG; or A/m or kA/m for M.")] = None,
    h_column: Annotated[int | None, typer.Option(help="The column of H, counted from 1.")] = None,
    b_column: Annotated[int | None, typer.Option(help="The column of B, counted from 1.")] = None,
    b_quantity: Annotated[str | None, typer.Option(help="What that column holds: b, j (mu0 M) or m.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text's encoding, such as cp866.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    name: Annotated[str | None, typer.Option(help="The material in a FEMM library.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON: h in A/m, b in T, and notices.")] = False,
) -> None:
    """Show how a B-H file is read. Each option is also a key beside bh_file in a case."""
    from problem.errors import InputError
    from problem.materials.reader.curve import read_curve
    from problem.materials.reader.options import ReadingOptions
    from problem.schema import MU0
    from problem.tables import build

    told = {
        "h_unit": h_unit, "b_unit": b_unit, "h_column": h_column, "b_column": b_column, "b_quantity": b_quantity,
        "decimal": decimal, "encoding": encoding, "sheet": sheet, "name": name,
    }  # fmt: skip
    try:
        curve = read_curve(file, build(ReadingOptions, told))
    except InputError as error:
        key = f"--{error.key.replace('_', '-')}" if error.key in told else error.key
        raise InputError(error.cause, key, error.file) from None
    if as_json:
        print(json.dumps({"format": 1, "h": curve.h.tolist(), "b": curve.b.tolist(), "notices": curve.notes}))
    else:
        print(f"{'H, A/m':>12} {'B, T':>12} {'mu_r':>12}")
        for h, b in zip(curve.h, curve.b, strict=True):
            print(f"{h:12.7g} {b:12.7g} {f'{b / (MU0 * h):.1f}' if h else '':>12}".rstrip())
    for note in curve.notes:
        print(f"notice: {file}: {note}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(material)
