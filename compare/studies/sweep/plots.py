"""One figure for each output of a sweep."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from compare.report.abscissa import Abscissa, abscissa_of, grid_of
from compare.report.curves import MOST_MARKERS, draw_series, look_of, name_complex_plane
from compare.report.figures import INK, MUTED, plain, styled_figure
from compare.report.maps import HEIGHT, WIDTH, Part, colour_scale, draw_map
from compare.report.wording import thinned
from compare.results import Result
from compare.studies.labels import is_logarithmic
from compare.studies.sweep.points import Sweep
from compare.studies.sweep.settings import Settings, label, shown

MOST_CURVES = 10  # more are thinned evenly
MOST_MAPS = 6  # likewise
Solved = list[tuple[Settings, Result]]


def output_figure(sweep: Sweep, name: str) -> Figure:
    """A single value is drawn against the first key; a scan as a curve, and a grid as a map, for each point."""
    solved = [(settings, result) for settings, result in sweep.solved if name in result.outputs]
    first = solved[0][1]
    if all(grid_of(result.case.outputs[name], result.case.length_unit) for _, result in solved):
        return _maps(solved, name)
    is_scan = any(result.case.outputs[name].count > 1 for _, result in solved)
    is_complex = any(np.iscomplexobj(e.value) for _, result in solved for e in result[name].estimates.values())
    parts: dict[str, Part] = {", real part": np.real, ", imaginary part": np.imag} if is_complex else {"": np.real}
    key, *others = sweep.keys
    families = _families(solved, sweep.keys if is_scan else others)
    curves = [
        (members, solver, look_of(index) | ({"color": colour} if len(families) > 1 else {}))
        for members, colour in families.values()
        for index, solver in enumerate(first.solvers)
    ]
    count = len(parts) + is_complex + (first.verdict is not None)
    lines = 1 + (count > 3)
    with styled_figure(WIDTH, lines * HEIGHT + 0.7) as figure:
        row = figure.subplots(lines, count // lines, squeeze=False).ravel()
        for axes, (words, part) in zip(row, parts.items(), strict=False):
            for members, solver, look in curves:
                if is_scan:
                    _draw_scan(axes, members[0][1], name, solver, part, look)
                else:
                    _draw_against(axes, members, key, name, solver, part, look)
            axes.set_title(plain(name + words), pad=14)
            axes.set_ylabel(first[name].unit)
            if not is_scan:
                _scale_for(axes, solved, key, sweep.labels[key])
        if is_complex:
            for members, solver, look in curves:
                locus = np.concatenate([result[name][solver].value for _, result in members])
                row[2].plot(locus.real, locus.imag, markevery=len(locus) // MOST_MARKERS + 1, **look)
            name_complex_plane(row[2], first[name].unit)
        if first.verdict is not None:
            _draw_discrepancy(row[-1], solved, key, name)
            _scale_for(row[-1], solved, key, sweep.labels[key])
        _add_legend(figure, first.solvers, families)
    return figure


def _maps(solved: Solved, name: str) -> Figure:
    """The first solver's values, on one colour scale."""
    solver, unit = solved[0][1].solvers[0], solved[0][1][name].unit
    answered = [(settings, result) for settings, result in solved if result[name][solver].value.size]
    kept = [answered[index] for index in thinned(len(answered), MOST_MAPS)]
    lines = 1 + (len(kept) > 3)
    with styled_figure(WIDTH, lines * HEIGHT) as figure:
        for number, (settings, result) in enumerate(kept, 1):
            part, words, colours = colour_scale([each[name][solver].value for _, each in kept], unit)
            axes = figure.add_subplot(lines, -(-len(kept) // lines), number)
            if grid := grid_of(result.case.outputs[name], result.case.length_unit):
                draw_map(axes, grid, part(result[name][solver].value), label(settings)[:45], words, colours)
        figure.suptitle(plain(f"{name} by {solver}"))
    return figure


def _families(solved: Solved, keys: list[str]) -> dict[str, tuple[Solved, Any]]:
    """The points that share their values of `keys`, with a colour for each such group."""
    groups: dict[str, Solved] = {}
    for settings, result in solved:
        groups.setdefault(label({key: settings[key] for key in keys}), []).append((settings, result))
    names = list(groups)
    kept = thinned(len(names), MOST_CURVES)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(kept)))
    return {names[index]: (groups[names[index]], colour) for index, colour in zip(kept, colours, strict=True)}


def _across(solved: Solved, key: str) -> Abscissa:
    values = [settings[key] for settings, _ in solved]
    if all(isinstance(value, int | float) and np.isfinite(float(value)) for value in values):
        return Abscissa(np.array(values, dtype=float), key, is_curve=len(values) > 1)
    return Abscissa(np.array([plain(str(shown(value))[:30]) for value in values]), key, is_curve=False)


def _draw_scan(axes: Axes, result: Result, name: str, solver: str, part: Part, look: dict[str, Any]) -> None:
    if (estimate := result[name][solver]).value.size:
        across = abscissa_of(result.case.outputs[name], result.case.length_unit)
        draw_series(axes, across, part(estimate.value), estimate.uncertainty, "", look)


def _draw_against(
    axes: Axes, solved: Solved, key: str, name: str, solver: str, part: Part, look: dict[str, Any]
) -> None:
    estimates = [result[name][solver] for _, result in solved]
    values = np.array([part(e.value)[0] if e.value.size else np.nan for e in estimates])
    bars = np.array([e.uncertainty[0] if e.value.size else 0.0 for e in estimates])
    draw_series(axes, _across(solved, key), values, bars, "", look)


def _draw_discrepancy(axes: Axes, solved: Solved, key: str, name: str) -> None:
    across = _across(solved, key)
    found = 100 * np.array([result[name].discrepancy for _, result in solved], dtype=float)
    axes.plot(across.values, found, "o", color=INK, markersize=3.5, clip_on=False, label="discrepancy")
    order = np.argsort(across.values, kind="stable")
    tolerances = 100 * np.array([result.tolerance for _, result in solved])
    axes.plot(across.values[order], tolerances[order], ":", color=MUTED, linewidth=1, label="tolerance")
    axes.set_ylim(0, 1.3 * max(tolerances.max(), found[np.isfinite(found)].max(initial=0)))
    axes.set_title("Discrepancy", pad=14)
    axes.set_ylabel("% of the largest value")
    axes.legend(ncols=2, loc="upper center")


def _scale_for(axes: Axes, solved: Solved, key: str, words: str) -> None:
    axes.set_xlabel(plain(words))
    values = _across(solved, key).values
    if values.dtype.kind == "f" and is_logarithmic(values):
        axes.set_xscale("log")


def _add_legend(figure: Figure, solvers: list[str], families: dict[str, tuple[Solved, Any]]) -> None:
    ink: dict[str, Any] = {"color": INK} if len(families) > 1 else {}
    handles = [Line2D([], [], label=plain(solver), **look_of(index) | ink) for index, solver in enumerate(solvers)]
    if len(families) > 1:
        handles += [Line2D([], [], color=colour, label=plain(name[:80])) for name, (_, colour) in families.items()]
    columns = max(1, 150 // (10 + max(len(str(handle.get_label())) for handle in handles)))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)
