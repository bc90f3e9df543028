"""A solved or checked case in Python, and any `View` in the terminal or as files."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compare.presentable import Presentable, View, view_of
from compare.report import wording
from compare.report.paper import write_figures, write_for_paper
from compare.report.result import COLUMNS, MOST_ROWS, tidy_rows
from compare.report.spreadsheet import write_csv
from compare.results import Result
from compare.texttable import TextTable
from problem.case import Case
from problem.files import write_atomically
from problem.picture import picture_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@view_of.register
def _result_view(result: Result) -> View:
    def tables(most_rows: int) -> list[TextTable]:
        return [_table(result, name, most_rows) for name in result.outputs]

    answered = [name for name, o in result.outputs.items() if any(e.value.size for e in o.estimates.values())]
    figures = {name: partial(_figure, result, name) for name in answered}
    words = result.case.title, result.verdict, wording.conclusion(result), result.notices
    return View(*words, tables, COLUMNS, partial(tidy_rows, result), figures)


def _table(result: Result, name: str, most_rows: int) -> TextTable:
    output, table = result[name], wording.value_table(result, name, most_rows)
    caption = f"{name} in {output.unit} ({wording.described(result.case.outputs[name])})"
    if output.verdict:
        caption += f": {output.verdict}, discrepancy {wording.percent(output.discrepancy)}"
    omitted = [f"{table.omitted:,} more entries are left out"] if table.omitted else []
    return TextTable(caption, table.header, table.rows, [*omitted, *wording.remarks(result, name)])


def _figure(result: Result, name: str) -> "Figure":
    from compare.report.curves import main_figure

    return main_figure(result, name)


@picture_of.register(Case)
def _case_picture(case: Case) -> "Figure":
    from compare.report.geometry import geometry_figure

    return geometry_figure(case)[0]


def print_view(view: View) -> None:
    from compare.report.terminal import MOST_ROWS as TERMINAL_ROWS
    from compare.report.terminal import plain_console, say, text_table, verdict_text

    console = plain_console()
    if view.title:
        say(console, view.title, style="bold")
        say(console)
    for table in view.tables(TERMINAL_ROWS):
        say(console, table.caption, style="bold")
        console.print(text_table(table.header, table.rows))
        for remark in table.remarks:
            say(console, remark, style="dim")
        say(console)
    for notice in view.notices:
        say(console, "notice: ", notice)
    say(console, verdict_text(view.verdict or ""), ": " if view.verdict else "", view.conclusion)


def write_study(found: Presentable, record: Mapping[str, Any], folder: Path, stem: str, page: str = "report") -> None:
    """STEM.json, .csv, .md and .tex, STEM-OUTPUT.png and .pdf, and PAGE.html."""
    from compare.report.figures import embedded
    from compare.report.page import TEMPLATES, write_page

    view = view_of(found)
    write_atomically(folder / f"{stem}.json", json.dumps(record, indent=1) + "\n")
    write_csv(folder / f"{stem}.csv", view.columns, view.records())
    tables = view.tables(MOST_ROWS)
    write_for_paper(tables, folder, stem)
    pictures = [(name, embedded(figure)) for name, figure in write_figures(view.figures, folder, stem).items()]
    values = {"view": view, "pictures": pictures, "tables": tables}
    write_page(folder / f"{page}.html", TEMPLATES / "study.html", view.title or "Untitled case", **values)
