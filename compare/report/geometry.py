"""A drawing of a case: its parts in two views, and a coarse mesh of its bodies."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from compare.report.figures import COLOURS, INK, plain, styled_figure
from compare.report.mesh import BODY_COLOURS, draw_mesh
from problem.case import Case
from problem.clearance import Distance
from problem.outputs.eddy import FlawCurrent, FlawImpedance
from problem.outputs.fields import FlawFlux, PointOutput
from problem.outputs.signal import FluxgateSignal
from problem.schema import Array
from problem.sources import Wire

COPPER = "#e8a765"
SAMPLES = 160  # along each side of a view
CLOSE_UP = 15  # flaws this many times smaller than the view get a view of their own
MOST_LABELS = 8
_POINT_LOOK: dict[str, Any] = {"color": COLOURS[1], "marker": ".", "linestyle": "none"}
_SCAN_LOOK: dict[str, Any] = {"color": COLOURS[0], "marker": ".", "markersize": 3, "linewidth": 0.5}


def geometry_figure(case: Case) -> tuple[Figure, str]:
    """The figure and its caption."""
    whole = window_of(case, *_scan_paths(case))
    views = _views(case, whole)
    with styled_figure(10.5, 3.7) as figure:
        places = _layout(figure, [np.delete(np.ptp(window, axis=0), normal) for window, normal in views], case)
        for place, (window, normal) in zip(places, views, strict=False):
            axes = figure.add_subplot(place)
            _draw_view(axes, case, window, normal, whole)
            field = _field_words(np.delete(case.applied_field, normal))
            axes.set_title(f"{'Seen' if window is whole else 'Close-up'} along {'xyz'[normal]}{field}")
        caption = "Each part is cut through its centre, or through its first flaw. "
        if case.bodies:
            caption += draw_mesh(figure, places[-1], case)
        _add_legend(figure, case)
    return figure, caption


def section_normal(case: Case) -> int:
    """The axis to look along: y, or the one nearest a planar case's endless direction."""
    endless = [outline for outline in case.outlines().values() if np.isinf(outline.half).sum() == 1]
    return int(abs(endless[0].rotation[:, endless[0].half.argmax()]).argmax()) if endless else 1


def _views(case: Case, whole: Array) -> list[tuple[Array, int]]:
    """Each view's window and the axis it looks along: a section, then a plan or a close-up of what is too small."""
    side = section_normal(case)
    flaws = [flaw.solid().outer for flaw in case.flaws.values()]
    for outlines, normal, margin in ((flaws, side, 6), ([] if case.is_planar else case.outlines().values(), 2, 1.5)):
        if outlines:
            cube = _around([np.clip(outline.bounds(), *whole) for outline in outlines], normal)
            if CLOSE_UP * np.ptp(cube, axis=0).max() < np.ptp(whole, axis=0).max():
                return [(whole, side), (cube.mean(axis=0) + margin * (cube - cube.mean(axis=0)), normal)]
    return [(whole, side), *([] if case.is_planar else [(whole, 2)])]


def _layout(figure: Figure, sides: list[Array], case: Case) -> list[SubplotSpec]:
    """A place for each view and one for the mesh. Two long, low views go one above the other."""
    if case.bodies and len(sides) == 2 and all(width > 2 * height for width, height in sides):
        heights = [height / width for width, height in sides]  # so that the two views are equally wide
        grid = figure.add_gridspec(2, 2, width_ratios=(3, 2), height_ratios=heights)
        return [grid[0, 0], grid[1, 0], grid[:, 1]]
    grid = figure.add_gridspec(1, len(sides) + bool(case.bodies))
    return [grid[column] for column in range(grid.ncols)]


def _points(case: Case) -> Array:
    """The output points that are near enough to draw."""
    middle, size = case.extent
    points = np.reshape([p for o in case.outputs.values() if isinstance(o, PointOutput) for p in o.points], (-1, 3))
    return points[abs(points - middle).max(axis=1) < 3 * size]


def _scan_paths(case: Case) -> list[Array]:
    """For each scan, the places that the middle of its probe visits."""
    paths = []
    for output in case.outputs.values():
        if isinstance(output, FluxgateSignal):
            centres = [case.bodies[name].center for name in output.probe_in(case).cores]
        elif isinstance(output, FlawFlux):
            centres = [case.bodies[name].center for name in output.cores]
        elif isinstance(output, FlawImpedance | FlawCurrent):
            centres = [case.coils[output.coil].center]
        else:
            continue
        if len(output.offsets) > 1:
            paths.append(np.mean(centres, axis=0) + np.array(output.offsets))
    return paths


def window_of(case: Case, *paths: Array) -> Array:
    """A box around what is bounded, the output points that are not far away, and `paths`."""
    middle, size = case.extent
    near = np.concatenate([_points(case), *paths])
    boxes = [outline.bounds() for outline in case.outlines().values()]
    ends = np.concatenate([middle[None], near, *(np.where(np.isfinite(box), box, middle) for box in boxes)])
    centre, longest = (ends.min(axis=0) + ends.max(axis=0)) / 2, max(np.ptp(ends, axis=0).max(), size)
    unbounded = np.isinf(boxes).reshape(-1, 3).any(axis=0) | (not boxes)
    sides = np.where(unbounded, 1.25 * longest, np.maximum(np.ptp(ends, axis=0), 0.15 * longest)) + 0.12 * longest
    sides[0] = max(sides[0], 0.7 * sides.max())
    return centre + np.outer([-0.5, 0.5], sides)


def _around(boxes: list[Array], normal: int) -> Array:
    """A cube around the boxes, as they are seen along the axis `normal`."""
    ends = np.concatenate(boxes)
    half = np.delete(np.ptp(ends, axis=0), normal).max() / 2
    return (ends.min(axis=0) + ends.max(axis=0)) / 2 + np.outer([-1, 1], np.full(3, half))


def _draw_view(axes: Axes, case: Case, window: Array, normal: int, whole: Array) -> None:
    across, up = (axis for axis in range(3) if axis != normal)
    ends = np.concatenate([np.zeros((0, 3)), *(outline.bounds() for outline in case.outlines().values())])
    beside = 1e-5 * np.ptp(window, axis=0).max()  # samples on both sides of each face keep thin parts and corners
    lines = [
        np.unique(np.clip([*np.linspace(low, high, SAMPLES), *faces - beside, *faces + beside], low, high))
        for (low, high), faces in zip(window.T[[across, up]], ends.T[[across, up]], strict=True)
    ]
    parts: list[tuple[float, Distance, str]] = []
    for (name, body), colour in zip(case.bodies.items(), cycle(BODY_COLOURS)):
        through = next(iter(case.flaws_of(name).values()), body).solid().outer.bounds()
        inside = np.clip(through, *np.clip(body.solid().outer.bounds(), *whole))
        parts.append((inside[:, normal].mean(), partial(case.distance, name), colour))
    parts += [(coil.center[normal], coil.solid().distance, COPPER) for coil in case.coils.values()]
    plane = np.stack(np.meshgrid(*lines), axis=-1)
    for depth, distance, colour in sorted(parts, key=lambda part: part[0]):
        values = distance(np.insert(plane, normal, depth, axis=-1)) + beside / 100  # a flaw's mouth is air
        if values.min() < 0:
            axes.contourf(*lines, values, [values.min() - 1, 0], colors=colour)
        if values.min() < 0 < values.max():
            axes.contour(*lines, values, [0], colors=INK, linewidths=0.4)
    for wire in (source for source in case.sources.values() if isinstance(source, Wire)):
        strip = np.outer([-0.5, 0.5], [wire.width, 0, 0]) + wire.center
        axes.plot(strip[:, across], strip[:, up], "o-", color=COPPER, markeredgecolor=INK, markeredgewidth=0.5)
    for path in _scan_paths(case):
        axes.plot(*path[:, [across, up]].T, **_SCAN_LOOK)
    points = _points(case)
    axes.plot(*points[:, [across, up]].T, markersize=5 if len(points) < 100 else 1.5, **_POINT_LOOK)
    axes.locator_params(axis="x", nbins=5)
    axes.set(xlim=window[:, across], ylim=window[:, up], aspect="equal")
    axes.set(xlabel=f"{'xyz'[across]} ({case.length_unit})", ylabel=f"{'xyz'[up]} ({case.length_unit})")
    axes.grid(False)


def _field_words(field: Array) -> str:
    if not field.any():
        return ""
    return f", applied H {'→↗↑↖←↙↓↘'[round(np.arctan2(field[1], field[0]) / (np.pi / 4)) % 8]}"


def _add_legend(figure: Figure, case: Case) -> None:
    entries = list(zip(case.bodies, cycle(BODY_COLOURS)))[:MOST_LABELS]
    entries += [("current", COPPER)] * bool(case.coils or any(isinstance(s, Wire) for s in case.sources.values()))
    handles: list[Artist] = [Patch(facecolor=colour, label=plain(name[:30])) for name, colour in entries]
    handles += [Line2D([], [], label="output points", **_POINT_LOOK)] * bool(len(_points(case)))
    handles += [Line2D([], [], label="scan", **_SCAN_LOOK)] * bool(_scan_paths(case))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
