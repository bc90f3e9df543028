"""The plots of one output: values, difference, convergence, the complex plane and maps."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from compare.report.abscissa import Abscissa, PlaneGrid, abscissa_of, grid_of
from compare.report.figures import COLOURS, INK, MUTED, plain, styled_figure
from compare.report.maps import HEIGHT, WIDTH, Part, colour_scale, map_row
from compare.report.wording import columns_of
from compare.results import Estimate, Result, scale_of
from problem.outputs.eddy import Impedance
from problem.schema import Array

MOST_MARKERS = 40
_LOOKS: tuple[dict[str, Any], ...] = (
    {"color": COLOURS[0], "marker": "o", "linestyle": "-"},
    {"color": COLOURS[1], "marker": "s", "linestyle": "--", "markerfacecolor": "none", "markersize": 6},
    *(
        {"color": colour, "marker": marker, "linestyle": "-.", "markerfacecolor": "none"}
        for colour, marker in zip(COLOURS[2:], "^vDP", strict=True)
    ),
)
_REFERENCE_LOOK = {"color": INK, "marker": "x", "linestyle": "none", "markersize": 5, "zorder": 3}


def output_figures(result: Result, name: str) -> list[tuple[str, Figure]]:
    """The figures that suit the output, each with a caption. A lone number, or none, gets no figure."""
    plots = _Plots(result, name)
    if not plots.answers:
        return []
    if result.case.outputs[name].count == 1:
        values = plots.complex_plane if plots.is_complex else plots.side_by_side
        history = plots.if_refined(plots.approach, plots.convergence)
        return [("Values and convergence", _row(values, *history))] if history or len(plots.series) > 1 else []
    checks = [*([plots.difference] if len(plots.answers) == 2 else []), *plots.if_refined(plots.convergence)]
    if grid := grid_of(result.case.outputs[name], result.case.length_unit):
        figures = [("Maps", plots.maps(grid))]
    elif plots.is_complex:
        figures = [("Values", _row(plots.real_part, plots.imaginary_part, plots.complex_plane))]
    else:
        return [("Values, difference and convergence", _row(plots.real_part, *checks))]
    return figures + ([("Difference and convergence", _row(*checks))] if checks else [])


def main_figure(result: Result, name: str) -> Figure:
    """The first of `output_figures`; a lone number is drawn with its error bar."""
    figures = output_figures(result, name)
    plots = _Plots(result, name)
    return figures[0][1] if figures else _row(plots.complex_plane if plots.is_complex else plots.side_by_side)


def draw_series(axes: Axes, across: Abscissa, values: Array, bars: Array, label: str, look: dict[str, Any]) -> None:
    """A curve with its error band, or separate points with error bars. An unknown bar is left out."""
    order = np.argsort(across.values, kind="stable")
    x, y, bars = across.values[order], values[order], _known(bars[order])
    look = look | {"markevery": len(x) // MOST_MARKERS + 1, "label": plain(label)}
    if across.is_curve and look["linestyle"] != "none":
        axes.fill_between(x, y - bars, y + bars, color=look["color"], alpha=0.2, linewidth=0)
        axes.plot(x, y, **look)
    else:
        look.update(linestyle="none", markevery=None)
        axes.errorbar(x, y, bars, elinewidth=0.8, **look)
    axes.set_xlabel(plain(across.label))
    if across.values.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def look_of(index: int) -> dict[str, Any]:
    """The colour, marker and line of the solver at this index."""
    return _LOOKS[index]


def name_complex_plane(axes: Axes, unit: str) -> None:
    is_impedance = unit.startswith("ohm")
    across, up = ("resistance", "reactance") if is_impedance else ("real part", "imaginary part")
    _name(axes, "Impedance plane" if is_impedance else "Complex plane", f"{up} ({unit})")
    axes.set_xlabel(f"{across} ({unit})")
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(axis="x", nbins=4)


def _known(bars: Array) -> Array:
    return np.where(np.isfinite(bars), bars, 0.0)


def _row(*panels: Callable[[Axes], None]) -> Figure:
    with styled_figure(WIDTH, HEIGHT) as figure:
        for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            panel(axes)
        handles: dict[str, Artist] = {}
        for axes in figure.axes:  # one legend, beneath the panels, covers no data
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                handles.setdefault(label, handle)
        if handles:
            figure.legend(handles.values(), handles, loc="outside lower center", ncols=len(handles))
    return figure


class _Plots:
    def __init__(self, result: Result, name: str) -> None:
        self.output, self.tolerance = result[name], result.tolerance
        self.across = abscissa_of(result.case.outputs[name], result.case.length_unit)
        looks = [*_LOOKS[: len(result.solvers)], _REFERENCE_LOOK]
        columns = zip(columns_of(result, name), looks, strict=False)
        self.series = [(label, estimate, look) for (label, estimate), look in columns if estimate.value.size]
        self.answers = [series for series in self.series if series[2] is not _REFERENCE_LOOK]
        self.is_complex = any(np.iscomplexobj(estimate.value) for _, estimate, _ in self.answers)
        is_whole = isinstance(result.case.outputs[name], Impedance)
        self.reactance_in_air = max((e.field_scale for _, e, _ in self.answers if is_whole), default=0.0)
        self.percent = 100 / (scale_of(*self.output.estimates.values()) or 1.0)

    def if_refined(self, *panels: Callable[[Axes], None]) -> tuple[Callable[[Axes], None], ...]:
        return panels if any(estimate.unknowns and len(estimate.levels) > 1 for _, estimate, _ in self.answers) else ()

    def real_part(self, axes: Axes) -> None:
        self._curves(axes, np.real, "Real part" if self.is_complex else "Values")

    def imaginary_part(self, axes: Axes) -> None:
        self._curves(axes, np.imag, "Imaginary part")

    def _curves(self, axes: Axes, part: Part, title: str) -> None:
        for label, estimate, look in self.series:
            draw_series(axes, self.across, part(estimate.value), estimate.uncertainty, label, look)
        _name(axes, title, self.output.unit)

    def side_by_side(self, axes: Axes) -> None:
        for index, (_, estimate, look) in enumerate(self.series):
            axes.errorbar(index, estimate.value.real, _known(estimate.uncertainty), capsize=4, **look)
        if self.output.bounds:
            axes.axhspan(*self.output.bounds, color=COLOURS[2], alpha=0.13, linewidth=0, label="enclosure")
        axes.set_xticks(range(len(self.series)), [plain(label) for label, _, _ in self.series])
        axes.set_xlim(-0.6, len(self.series) - 0.4)
        axes.grid(False, axis="x")
        _name(axes, "Values", self.output.unit)

    def complex_plane(self, axes: Axes) -> None:
        order, unit = np.argsort(self.across.values, kind="stable"), self.reactance_in_air or 1.0
        for label, estimate, look in self.series:
            z, bars = estimate.value[order] / unit, _known(estimate.uncertainty[order]) / unit
            line: dict[str, Any] = {} if self.across.is_curve else {"linestyle": "none"}
            axes.errorbar(z.real, z.imag, bars, bars, elinewidth=0.6, label=plain(label), **look | line)
        name_complex_plane(axes, self.output.unit)
        if self.reactance_in_air:
            _name(axes, "Normalised impedance plane", "X / X₀")
            axes.set_xlabel(f"R / X₀, with X₀ = {unit:.4g} {self.output.unit} in air")

    def difference(self, axes: Axes) -> None:
        (first, one, _), (second, other, _) = self.answers
        change = self.percent * (one.value - other.value)
        bars = self.percent * _known(one.uncertainty + other.uncertainty)
        order = np.argsort(self.across.values, kind="stable")
        x, sides = self.across.values[order], (1,) if self.is_complex else (1, -1)
        band: dict[str, Any] = {"color": MUTED, "alpha": 0.22, "label": "sum of error bars"}
        if self.across.is_curve or len(x) > MOST_MARKERS:
            axes.fill_between(x, min(sides[-1], 0) * bars[order], bars[order], linewidth=0, **band)
        else:
            axes.bar(x, len(sides) * bars[order], 0.5, bottom=min(sides[-1], 0) * bars[order], **band)
        look = {"color": INK, "marker": "o", "linestyle": "-", "markersize": 3}
        draw_series(axes, self.across, abs(change) if self.is_complex else change, 0 * bars, "", look)
        self._tolerance_lines(axes, sides)
        _name(axes, f"{'Size of ' if self.is_complex else ''}{first} − {second}", "% of the largest value")
        top = max(100 * self.tolerance, bars.max(), abs(change).max())
        axes.set_ylim(0 if self.is_complex else -1.15 * top, 1.15 * top)

    def approach(self, axes: Axes) -> None:
        """A single value on each mesh."""
        part: Part = np.abs if self.is_complex else np.real
        for label, estimate, look in self.series:
            if levels := [level for level in estimate.levels if level.unknowns]:
                sizes, values = [level.unknowns for level in levels], [part(level.values)[0] for level in levels]
                axes.semilogx(sizes, values, label=plain(label), **look)
            else:
                axes.axhline(part(estimate.value)[0], color=look["color"], linewidth=0.8, label=plain(label))
        _name(axes, "Modulus on each mesh" if self.is_complex else "Value on each mesh", self.output.unit)
        _unknowns_axis(axes)

    def convergence(self, axes: Axes) -> None:
        for label, estimate, look in self.answers:
            if estimate.unknowns and len(estimate.levels) > 1:
                sizes = [max(level.unknowns, 1) for level in estimate.levels[1:]]
                axes.loglog(sizes, self.percent * _steps(estimate), label=plain(label), **look)
        self._tolerance_lines(axes, (1,))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set_ylim(_whole_decades(axes.get_ylim()))
        _name(axes, "Convergence", "change from the mesh before (%)")
        _unknowns_axis(axes)

    def _tolerance_lines(self, axes: Axes, sides: tuple[int, ...]) -> None:
        for side in sides:
            label = "tolerance" if side > 0 else None
            axes.axhline(side * 100 * self.tolerance, color=MUTED, linestyle=":", linewidth=1, label=label)

    def maps(self, grid: PlaneGrid) -> Figure:
        """Each solver's values over the grid on one colour scale, then their difference."""
        part, unit, scale = colour_scale([estimate.value for _, estimate, _ in self.answers], self.output.unit)
        layers = [(label, part(e.value), unit, scale) for label, e, _ in self.answers]
        if len(self.answers) == 2:
            change = self.percent * abs(self.answers[0][1].value - self.answers[1][1].value)
            layers.append(("Difference", change, "% of the largest value", {"cmap": "Greys", "vmin": 0}))
        return map_row(grid, layers)


def _steps(estimate: Estimate) -> Array:
    """The largest change at each refinement, kept above zero for a logarithmic axis."""
    values = np.array([level.values for level in estimate.levels])
    return np.maximum(abs(np.diff(values, axis=0)).max(axis=1), 1e-12 * (abs(values).max() or 1.0))


def _name(axes: Axes, title: str, up: str) -> None:
    axes.set_title(plain(title), pad=14)
    axes.set_ylabel(plain(up))


def _unknowns_axis(axes: Axes) -> None:
    axes.set_xlabel("unknowns")
    axes.set_xlim(_whole_decades(axes.get_xlim()))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _whole_decades(limits: tuple[float, float]) -> tuple[float, float]:
    return 10 ** np.floor(np.log10(limits[0])), 10 ** np.ceil(np.log10(limits[1]))
