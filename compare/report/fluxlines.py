"""Flux lines and the strength of the field, in the bodies and the air: a section, and a close-up of the flaws."""

import time

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from compare.report.fields import Reader
from compare.report.figures import INK, styled_figure
from compare.report.geometry import draw_outlines
from compare.report.window import Sight, cube_around, section_normal, window_of
from problem.case import Case
from problem.schema import Array

SAMPLES = 12, 48, 120  # along the longer side of a section; the first pays for the solve
PATIENCE = 0.5  # CPU-seconds: sections that took longer are not sampled more finely; our choice
# Light, for dark lines.
SHADES = LinearSegmentedColormap.from_list("flux", ["#f7fbff", "#9ecae1", "#fee391", "#f16913"])
DECADES = 4  # of B that the colours span at most
SURROUNDINGS, FLAW_SURROUNDINGS = 0.2, 2.0  # the margin of air, over the longer side of what is shown


def flux_figure(case: Case, read: Reader) -> Figure | None:
    """`read` gives B in tesla at points of the case. None if there is no field."""
    sights, depth = _sections(case)
    for count in SAMPLES:
        start = time.process_time()
        lines = [_lines(sight, count) for sight in sights]
        planes = [sight.plane(each, depth) for sight, each in zip(sights, lines, strict=True)]
        fields = [read(plane.reshape(-1, 3)).reshape(plane.shape) for plane in planes]
        if count != SAMPLES[0] and time.process_time() - start > PATIENCE:
            break
    moduli = [np.linalg.norm(field, axis=2) for field in fields]
    known = np.concatenate([modulus[modulus > 0] for modulus in moduli])
    if not len(known):
        return None
    # Edges are singular, and would leave all else dark.
    weakest, strongest = np.quantile(known, [0.02, 0.998])
    palest = float(np.clip(weakest, strongest / 10**DECADES, strongest / 10))
    scale = LogNorm(palest, strongest, clip=True)
    with styled_figure(10.5 if len(sights) > 1 else 7.5, 3.9) as figure:
        row = figure.subplots(1, len(sights), squeeze=False)[0]
        for axes, sight, (across, up), field, modulus in zip(row, sights, lines, fields, moduli, strict=True):
            colours = axes.pcolormesh(
                across, up, np.maximum(modulus, palest), cmap=SHADES, norm=scale, shading="gouraud"
            )
            if (flow := flow_in_plane(field, sight.normal)) is not None:
                axes.streamplot(across, up, *flow, color=INK, linewidth=0.4, density=1.2, arrowsize=0.6)
            draw_outlines(axes, case, sight, depth)
            place = f"{'xyz'[sight.normal]} = {depth:.4g} {case.length_unit}"
            axes.set_title(f"Close-up at {place}" if sight.is_close_up else f"At {place}")
        figure.colorbar(colours, ax=row, format="%g", label="modulus of B (T)", shrink=0.8)
    return figure


def flow_in_plane(vectors: Array, normal: int) -> tuple[Array, Array] | None:
    """The two components in the plane, at the instant when they are strongest; None if most of it leaves the plane."""
    whole = np.nan_to_num(vectors)
    flow = np.delete(whole, normal, axis=2)
    if np.linalg.norm(flow) <= 0.5 * np.linalg.norm(whole):
        return None
    real = (flow * np.exp(-0.5j * np.angle(np.sum(flow**2)))).real
    across, up = (np.ma.masked_where(np.isnan(vectors[..., 0]), real[..., k]) for k in (0, 1))
    return across, up


def _sections(case: Case) -> tuple[list[Sight], float]:
    """They pass through the first flaw, coil or body, in a plane that holds what drives the field."""
    window, normal = window_of(case), _normal(case)
    window += np.array([[-1], [1]]) * SURROUNDINGS * np.delete(np.ptp(window, axis=0), normal).max()
    hosts = {name: np.clip(body.solid().outer.bounds(), *window) for name, body in case.bodies.items()}
    flaws = [np.clip(flaw.solid().outer.bounds(), *hosts[str(flaw.body)]) for flaw in case.flaws.values()]
    coils = [np.clip(coil.solid().outer.bounds(), *window) for coil in case.coils.values()]
    depth = float([*flaws, *coils, *hosts.values(), window][0][:, normal].mean())
    sights = [Sight(window, normal)]
    if flaws:
        cube = cube_around(flaws[:1], normal)
        close = cube.mean(axis=0) + (1 + FLAW_SURROUNDINGS) * (cube - cube.mean(axis=0))
        if 2 * np.ptp(close, axis=0).max() < sights[0].sides.max():
            sights.append(Sight(close, normal, is_close_up=True))
    return sights, depth


def _normal(case: Case) -> int:
    """The axis that the sources point least along; y if that is no worse."""
    if case.is_planar:
        return section_normal(case)
    vectors = [case.applied_field, *(body.uniform_magnetization for body in case.bodies.values())]
    vectors += [coil.current * coil.frame()[:, 2] for coil in case.coils.values()]
    vectors += [b.solid().outer.rotation[:, 2] for b in case.bodies.values() if b.radial_magnetization]
    shares = sum((abs(vector) / np.linalg.norm(vector) for vector in vectors if vector.any()), np.zeros(3))
    return min((1, 0, 2), key=lambda axis: round(float(shares[axis]), 6))


def _lines(sight: Sight, count: int) -> list[Array]:
    counts = np.maximum(np.rint(count * sight.sides / sight.sides.max()).astype(int), 2)
    ends = sight.window.T[sight.axes]
    return [low + (high - low) * (np.arange(n) + 0.5) / n for (low, high), n in zip(ends, counts, strict=True)]
