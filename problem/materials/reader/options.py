"""What a user can say about a B-H file where the file does not."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from problem.schema import Table

MAX_BYTES = 5_000_000
MAX_ROWS = 20_000
MAX_COLUMNS = 100


def _unit(name: str) -> str:
    from problem.materials.reader.labels import unit_called  # its tables would slow the loading of every case

    return unit_called(name)


Unit = Annotated[str, AfterValidator(_unit)]
Quantity = Annotated[Literal["b", "j", "m"], BeforeValidator(lambda v: v.lower() if isinstance(v, str) else v)]
ColumnNumber = Annotated[int, Field(strict=True, ge=1, le=MAX_COLUMNS)]


class ReadingOptions(Table):
    """Keys of a material with a `bh_file`, and options of `fluxcheck material`. Each overrides the file."""

    h_unit: Unit | None = None
    b_unit: Unit | None = None
    h_column: ColumnNumber | None = None
    b_column: ColumnNumber | None = None
    b_quantity: Quantity | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    name: str | None = None


def settled_by(*keys: str) -> str:
    """The end of a message that names the options which settle a doubt."""
    flags = " and ".join(f"--{key.replace('_', '-')}" for key in keys)
    return f"give {flags} (in a case file: {', '.join(keys)})"
