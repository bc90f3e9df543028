"""Panels laid out as one picture, at the size and in the type of a journal's page."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Picture
from matplotlib.transforms import offset_copy

from compare.figures.axes import label_text
from compare.figures.captions import figure_caption, letter
from compare.figures.curves import draw_plot, groups_of
from compare.figures.data import COLUMNS, data_rows
from compare.figures.maps import draw_map
from compare.figures.plot import Figure, Map, Panel, Plot, Table
from compare.figures.tables import draw_table, table_height
from compare.figures.typesetting import as_text
from compare.report.figures import INK, save_figure, styled_figure
from compare.report.spreadsheet import write_csv
from problem.files import write_atomically

__all__ = ["COLUMNS", "FORMATS", "data_rows", "draw", "write_figure"]

FORMATS = ("png", "svg", "pdf")
PAGE_WIDTH, LONE_WIDTH, PANEL_HEIGHT, LINE = 7.2, 5.4, 2.7, 0.16  # inches
LETTERS_PER_INCH = 19  # of a caption or a legend
KEY_LETTERS = 8  # the room that a legend's sample of line takes
PAPER: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": 9.5,
    "axes.titleweight": "normal",
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.2,
    "lines.markeredgewidth": 0.9,
    "hatch.linewidth": 0.5,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
}


def draw(panels: Sequence[Panel], caption: str = "") -> Picture:
    """The panels, lettered, in up to two columns. Panels with the same legend share it."""
    tables = any(isinstance(panel, Table) for panel in panels)
    columns = 1 if tables else min(len(panels), 2)
    width = PAGE_WIDTH if tables or columns > 1 else LONE_WIDTH
    heights = [table_height(panel) if isinstance(panel, Table) else PANEL_HEIGHT for panel in panels[::columns]]
    groups = groups_of([panel for panel in panels if isinstance(panel, Plot)])
    with styled_figure() as picture, matplotlib.rc_context(PAPER):
        grid = picture.add_gridspec(len(heights), columns, height_ratios=heights)
        for index, panel in enumerate(panels):
            axes = picture.add_subplot(grid[divmod(index, columns)], label="panel")
            _draw_panel(axes, panel, groups)
            title = f"{letter(index)} {panel.title}" if len(panels) > 1 else panel.title
            axes.set_title(label_text(title, int(13 * width / columns)))
        lines = _draw_legends(picture, [axes for axes in picture.axes if axes.get_label() == "panel"], columns, width)
        if text := label_text(caption, int(LETTERS_PER_INCH * width)):
            picture.supxlabel(text, x=0.01, ha="left", fontsize=8.5)
            lines += text.count("\n") + 1
        picture.set_size_inches(width, sum(heights) + LINE * lines + (0.4 if width == LONE_WIDTH else 0))
    return picture


def write_figure(
    figure: Figure, panels: Sequence[Panel], folder: Path, format: str, captioned: bool = True
) -> tuple[Path, Path]:
    """The picture and its data. Unless `captioned`, the caption goes to `ID.txt`, for a paper to set it."""
    picture, data = folder / f"{figure.id}.{format}", folder / f"{figure.id}.csv"
    caption = figure_caption(figure, panels)
    save_figure(draw(panels, caption if captioned else ""), picture)
    if not captioned:
        write_atomically(folder / f"{figure.id}.txt", caption + "\n")
    write_csv(data, COLUMNS, data_rows(panels))
    return picture, data


def _draw_panel(axes: Axes, panel: Panel, groups: Sequence[str]) -> None:
    match panel:
        case Plot():
            draw_plot(axes, panel, groups)
        case Map():
            draw_map(axes, panel)
        case Table():
            draw_table(axes, panel)


def _draw_legends(picture: Picture, panels: Sequence[Axes], columns: int, width: float) -> int:
    """Outside the axes, where they hide no data. Returns the lines of height that they take."""
    keys = [axes.get_legend_handles_labels() for axes in panels]
    if len(panels) > 1 and keys[0][1] and all(labels == keys[0][1] for _, labels in keys):
        across = _across(keys[0][1], width)
        picture.legend(*keys[0], loc="outside upper center", ncols=across)
        return math.ceil(len(keys[0][1]) / across) + 1
    lines = [0] * len(panels)
    for index, (axes, (handles, labels)) in enumerate(zip(panels, keys, strict=True)):
        if labels:
            across = _across(labels, width / columns - 0.7)
            clear = axes.xaxis.get_tightbbox()  # of the ticks and the label
            drop = (axes.bbox.y0 - clear.y0) / picture.dpi if clear else 0
            below = offset_copy(axes.transAxes, picture, y=-drop)
            axes.legend(
                handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=across
            )
            lines[index] = math.ceil(len(labels) / across) + 1
    return sum(max(lines[start : start + columns]) for start in range(0, len(lines), columns))


def _across(labels: Sequence[str], inches: float) -> int:
    """As many columns as fit, and no more than the resulting rows need."""
    fitting = max(1, int(LETTERS_PER_INCH * inches / (KEY_LETTERS + max(len(as_text(label)) for label in labels))))
    return math.ceil(len(labels) / math.ceil(len(labels) / fitting))
