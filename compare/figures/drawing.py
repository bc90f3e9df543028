"""From plots to pictures and tables."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Picture

from compare.figures.plot import Curve, Figure, Plot
from compare.report.figures import COLOURS, INK, MUTED, plain, save_figure, styled_figure
from compare.report.spreadsheet import write_csv

COLUMNS = ("panel", "curve", "x_label", "x", "y_label", "y", "uncertainty")
NO_ORIGINAL = "Redrawn from the stated parameters; the original picture is not available to compare with."
MOST_INSIDE = 4  # a longer legend goes below the axes
_PALETTE = (*COLOURS, INK, MUTED)
_MARKERS = "osD^vP<>"
_LINES = {"line": "-", "dashed": "--", "points": "none", "joined": "-"}


def draw(plots: Sequence[Plot], heading: str = "", footnote: str = "") -> Picture:
    """The panels in up to two columns."""
    columns = min(len(plots), 2)
    rows, width = math.ceil(len(plots) / columns), 7.0 if columns == 1 else 10.5
    heading, footnote = (textwrap.fill(plain(text), int(width * n)) for text, n in ((heading, 12), (footnote, 17)))
    margins = 0.16 * len(f"{heading}\n{footnote}".strip().splitlines())
    with styled_figure(width, 3.9 * rows + margins) as picture:
        for index, plot in enumerate(plots):
            _draw_panel(picture.add_subplot(rows, columns, index + 1), plot)
        if heading:
            picture.suptitle(heading, x=0.01, ha="left", fontsize=10, fontweight="bold")
        if footnote:
            picture.supxlabel(footnote, x=0.01, ha="left", fontsize=7.5, color=MUTED)
    return picture


def data_rows(plots: Sequence[Plot]) -> Iterator[list[object]]:
    """One row of `COLUMNS` for each point. Fractions stay fractions."""
    for index, plot in enumerate(plots):
        for curve in plot.curves:
            bars = np.where(np.isfinite(curve.values.uncertainty), curve.values.uncertainty, np.nan)
            for x, y, bar in zip(np.asarray(curve.x).tolist(), curve.values.value.tolist(), bars.tolist(), strict=True):
                yield [plot.title or index + 1, curve.label, plot.x_label, x, plot.y_label, y, bar]


def write_figure(figure: Figure, plots: Sequence[Plot], folder: Path, format: str) -> tuple[Path, Path]:
    picture, data = folder / f"{figure.id}.{format}", folder / f"{figure.id}.csv"
    footnote = " ".join([NO_ORIGINAL, *figure.assumptions] if figure.is_published else figure.assumptions)
    heading = f"{figure.id}. {figure.caption}" if figure.is_published else figure.caption
    save_figure(draw(plots, heading, footnote), picture)
    write_csv(data, COLUMNS, data_rows(plots))
    return picture, data


def _draw_panel(axes: Axes, plot: Plot) -> None:
    groups = list(dict.fromkeys(curve.group or curve.label for curve in plot.curves))
    for curve in plot.curves:
        _draw_curve(axes, curve, groups.index(curve.group or curve.label))
    axes.set(xlabel=plain(plot.x_label), ylabel=plain(plot.y_label), title=plain(plot.title))
    if plot.log_x:
        axes.set_xscale("log")
    if plot.log_y:
        axes.set_yscale("log")
    if plot.band:
        _shade(axes, plot.band, plot.log_y)
    for axis, log, percent in ((axes.xaxis, plot.log_x, False), (axes.yaxis, plot.log_y, plot.percent)):
        if log and (ends := axis.get_view_interval())[1] < 300 * ends[0]:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
        if percent:
            axis.set_major_formatter(lambda value, _: f"{100 * value:g} %")
    if (entries := len(axes.get_legend_handles_labels()[1])) > MOST_INSIDE:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2 if entries < 7 else 3, fontsize=7.5)
    elif entries:
        axes.legend(fontsize=8)


def _draw_curve(axes: Axes, curve: Curve, group: int) -> None:
    x = [plain(at) if isinstance(at, str) else at for at in np.asarray(curve.x).tolist()]
    y, colour = curve.values, _PALETTE[group % len(_PALETTE)]
    bars = np.where(np.isfinite(y.uncertainty), y.uncertainty, np.nan)
    marker = _MARKERS[group % len(_MARKERS)] if curve.style in ("points", "joined") else None
    axes.plot(x, y.value, linestyle=_LINES[curve.style], marker=marker, color=colour, label=plain(curve.label))
    if marker and bars.any():
        axes.errorbar(x, y.value, bars, fmt="none", ecolor=colour, elinewidth=0.8, capsize=2)
    elif bars.any():
        axes.fill_between(x, y.value - bars, y.value + bars, color=colour, alpha=0.18, linewidth=0)


def _shade(axes: Axes, band: tuple[float, float], log: bool) -> None:
    """The view takes in the band's finite ends."""
    axes.update_datalim([(0, end) for end in band if math.isfinite(end) and (end > 0 or not log)], updatex=False)
    axes.autoscale_view()
    bottom, top = axes.get_ylim()
    axes.axhspan(max(band[0], bottom), min(band[1], top), color=COLOURS[2], alpha=0.13, linewidth=0, label="claimed")
    axes.set_ylim(bottom, top)
