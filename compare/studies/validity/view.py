"""A validity map in words, tables and pictures."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from compare.presentable import View, view_of
from compare.report.wording import percent, thinned
from compare.studies.sweep.report import notes_of
from compare.studies.sweep.settings import shown
from compare.studies.validity.border import Judged, value_text
from compare.studies.validity.result import ValidityMap
from compare.texttable import TextTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = {"within": "", "outside": " *", "undecided": " ?"}


@view_of.register
def _view(found: ValidityMap) -> View:
    def tables(most_rows: int) -> list[TextTable]:
        return [_table(found, name, most_rows) for name in found.outputs]

    tally = found.tally
    conclusion = (
        f"{found.method} is within {found.limit_text} of {found.reference} in {tally['within']} of "
        f"{tally.total()} comparisons, outside in {tally['outside']}, and undecided in {tally['undecided']}"
    )
    columns = ("output", *found.sweep.keys, "error", "low", "high", "standing")
    figures = {name: partial(_figure, found, name) for name in found.outputs}
    words = found.sweep.title, found.verdict, conclusion, notes_of(found.sweep, prefix="")
    return View(*words, tables, columns, partial(_records, found), figures)


def _records(found: ValidityMap) -> Iterator[tuple[object, ...]]:
    for name in found.outputs:
        for values, point in found.points(name):
            yield name, *map(shown, values), point.error, point.low, point.high, point.standing


def _table(found: ValidityMap, name: str, most_rows: int) -> TextTable:
    first, *second = found.sweep.labels.values()
    lines, values = found.outputs[name], found.axes[0]
    kept = thinned(len(values), most_rows)
    caption = f"Error of {found.method} against {found.reference} in {name}"
    if second:
        header = [first, *map(value_text, found.axes[1])]
        rows = [[value_text(values[index]), *(_marked(line[index]) for line in lines)] for index in kept]
        caption += f", with a column for each {second[0]} (* outside the limit, ? undecided)"
    else:
        header = [first, "error", "at least", "at most", "standing"]
        points = [(values[index], lines[0][index]) for index in kept]
        rows = [[value_text(x), *map(percent, (p.error, p.low, p.high)), p.standing] for x, p in points]
    return TextTable(caption, header, rows, found.statements(name))


def _marked(point: Judged) -> str:
    return percent(point.error) + _MARKS[point.standing]


def _figure(found: ValidityMap, name: str) -> "Figure":
    from compare.studies.validity.plots import map_figure

    return map_figure(found, name)
