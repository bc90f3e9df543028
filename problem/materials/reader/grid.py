"""From a file's bytes to rows of cells: encodings, separators and workbooks."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from problem.errors import InputError
from problem.files import marked_encoding
from problem.materials.reader.numbers import Cell, is_number
from problem.materials.reader.options import MAX_COLUMNS, MAX_ROWS, settled_by

LEGACY_ENCODING = "windows-1251"
MAX_UNPACKED_BYTES = 50_000_000
MAX_LINE = 10_000
MAX_SHEETS = 50
SAMPLE = 200  # lines from which the separator is chosen
_SEPARATORS = (";", "\t", "|", " ", ",")  # the comma last: it may be a decimal mark
_COMMENT = re.compile(r"\s*(?!#[A-ZА-Я/0]{3,}[!?]|#N/A|#Н/Д)(#|%|!|//)+")  # but not a spreadsheet's #VALUE!


@dataclass(frozen=True)
class Row:
    """The cells of one line, and the `place` that messages call it."""

    place: str
    cells: tuple[Cell, ...]
    is_comment: bool = False

    @cached_property
    def numeric(self) -> tuple[int, ...]:
        """The columns that hold numbers."""
        return () if self.is_comment else tuple(i for i, cell in enumerate(self.cells) if is_number(cell))

    @property
    def text(self) -> str:
        return " ".join(cell for cell in self.cells if isinstance(cell, str) and cell)

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A workbook has no `separator`."""

    rows: list[Row]
    separator: str = ""
    encoding_is_guessed: bool = False


def decode(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    name = encoding or _evident_encoding(content)
    try:
        text, guessed = content.decode(name), False
    except LookupError:
        raise InputError(f"no text encoding is called {name!r}", "encoding") from None
    except ValueError:
        if name != "utf-8" or encoding:
            raise InputError(f"is not {name} text; {settled_by('encoding')}") from None
        text, guessed = content.decode(LEGACY_ENCODING, errors="replace"), True
    if "\0" in text.rstrip("\0"):
        raise InputError(f"is neither text nor an .xlsx workbook; save it as one of them, or {settled_by('encoding')}")
    return re.sub("[\ufeff\u200b\x1a\0]", "", text), guessed


def _evident_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    even, odd = content[::2].count(0), content[1::2].count(0)
    if marked_encoding(content) == "utf-8" and max(even, odd) > len(content) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return marked_encoding(content)


def split_text(text: str, encoding_is_guessed: bool) -> Grid:
    """Split by the separator that leaves the most rows of numbers, and the least text in them."""
    lines = [(n, line) for n, line in enumerate(re.split(r"\r*\n|\r", text), 1) if line.strip()]
    if len(lines) > MAX_ROWS:
        raise InputError(f"has {len(lines):,} lines; the limit is {MAX_ROWS:,}")

    def merit(separator: str) -> tuple[int, int]:
        rows = [_split_line(*line, separator) for line in lines[:: len(lines) // SAMPLE + 1]]
        data = [row for row in rows if len(row.numeric) >= 2]
        return len(data), -sum(sum(cell != "" for cell in row.cells) - len(row.numeric) for row in data)

    separator = max(_SEPARATORS, key=merit)
    rows = [_split_line(*line, separator) for line in lines]
    if separator == "\t" and len({row.numeric for row in rows if len(row.numeric) >= 2}) > 1:
        aligned = [Row(row.place, tuple(filter(None, row.cells)), row.is_comment) for row in rows]
        if {len(row.cells) for row in aligned if len(row.numeric) >= 2} == {2}:  # tabs repeated to line up
            rows = aligned
    return Grid([row for row in rows if row.text], separator, encoding_is_guessed)


def _split_line(number: int, line: str, separator: str) -> Row:
    place = f"line {number}"
    if len(line) > MAX_LINE:
        raise InputError(f"has {len(line):,} characters; the limit is {MAX_LINE:,}", place)
    # A lone # before a separator heads a column of row numbers.
    comment = None if separator != " " and line.startswith(f"#{separator}") else _COMMENT.match(line)
    line = line[comment.end() :] if comment else line
    if separator == " ":
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return Row(place, tuple(cell.strip().removeprefix("=").strip("\"'").strip() for cell in cells), bool(comment))


def split_workbook(content: bytes, wanted: str | None) -> dict[str, Grid]:
    """The sheet called `wanted`, or all of them. Formulas count as the values that were saved with them."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we do not read
            sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
            chosen = [sheet for sheet in sheets if wanted is None or sheet.title.casefold() == wanted.casefold()]
            if not chosen or len(chosen) > MAX_SHEETS:
                raise InputError(f"has the sheets {', '.join(repr(s.title) for s in sheets)}; {settled_by('sheet')}")
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs write wrong ones
            values = {s.title: [row[:MAX_COLUMNS] for row in islice(s.values, 5 * MAX_ROWS)] for s in chosen}
    except InputError:
        raise
    except Exception as error:  # a damaged archive raises almost anything
        raise InputError(f"is not an .xlsx workbook that can be read ({error})") from None
    return {title: _sheet_grid(title, rows) for title, rows in values.items()}


def _sheet_grid(title: str, values: list[tuple[object, ...]]) -> Grid:
    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        return "" if value is None else str(value).strip()[:MAX_LINE]

    rows = [Row(f"sheet {title!r}, row {n}", tuple(map(cell, row))) for n, row in enumerate(values, 1)]
    rows = [row for row in rows if row.text or row.numeric]
    if len(rows) > MAX_ROWS:
        raise InputError(f"has more rows than the limit of {MAX_ROWS:,}", f"sheet {title!r}")
    return Grid(rows)
