"""Values between the rows of a line, with an error bar for reading them there."""

import numpy as np

from compare.external.exports.places import place_tolerance
from compare.external.exports.samples import Samples
from problem.case import Case
from problem.errors import InputError
from problem.schema import Array

STENCIL = 4
SAFETY = 2.0  # our choice: it lets the bar cover a kink between two rows
PROBES = 33  # points of a stencil at which we look for a body's surface


def interpolated(samples: Samples, case: Case, points: Array) -> tuple[Array, Array]:
    """The cubic through the four nearest rows. The bar follows how far its two parabolas lie from the chord."""
    axes, tolerance = samples.places.axes, place_tolerance(case)
    rows = np.flatnonzero(np.isfinite(samples.places.points).all(axis=1) & ~np.isnan(samples.values))
    known = samples.places.points[rows][:, axes]
    if len(np.unique(known, axis=0)) < max(len(known), STENCIL):
        raise InputError(f"needs {STENCIL} rows or more, each at a place of its own", "interpolate")
    if np.ptp(np.delete(np.array(case.outputs[samples.name].positions), axes, axis=1), axis=0).any():
        raise InputError(f"needs a column for each coordinate that varies in {samples.name!r}", "interpolate")
    span = known[np.linalg.norm(known - known[0], axis=1).argmax()] - known[0]
    tangent = span / np.linalg.norm(span)
    offsets = np.concatenate([known, points[:, axes]]) - known[0]
    if abs(offsets - np.outer(offsets @ tangent, tangent)).max() > tolerance:
        raise InputError(f"needs the rows and the positions of {samples.name!r} on one straight line", "interpolate")
    along, wanted = np.split(offsets @ tangent, [len(known)])
    rows, along = rows[along.argsort()], np.sort(along)
    if (outside := (wanted < along[0]) | (wanted > along[-1])).any():
        raise InputError(f"ends before {samples.name!r} does, at {points[outside.argmax()].tolist()}")

    left = np.searchsorted(along, wanted).clip(1) - 1
    stencils = (left - 1).clip(0, len(along) - STENCIL)[:, None] + np.arange(STENCIL)
    nodes, values = along[stencils] - wanted[:, None], samples.values[rows][stencils]
    _require_one_medium(samples, case, points, tangent, nodes)
    samples.require_filled(rows[stencils].ravel())
    pair = left[:, None] + np.arange(2)
    chord = (_weights(along[pair] - wanted[:, None]) * samples.values[rows][pair]).sum(axis=1)
    parabolas = [(_weights(nodes[:, part]) * values[:, part]).sum(axis=1) for part in (slice(3), slice(1, None))]
    bars = SAFETY * abs(np.array(parabolas) - chord).max(axis=0)
    if samples.bars is not None:
        bars += (abs(_weights(nodes)) * samples.bars[rows][stencils]).sum(axis=1)
    return (_weights(nodes) * values).sum(axis=1), bars


def _weights(nodes: Array) -> Array:
    """Lagrange's, for the value at zero."""
    others = [np.delete(nodes, index, axis=1) for index in range(nodes.shape[1])]
    return np.column_stack([(rest / (rest - nodes[:, [index]])).prod(axis=1) for index, rest in enumerate(others)])


def _require_one_medium(samples: Samples, case: Case, points: Array, tangent: Array, nodes: Array) -> None:
    """A field jumps at a surface, and no bar from the rows could be trusted there."""
    if not hasattr(case.outputs[samples.name], "points"):
        return
    direction = np.zeros(3)
    direction[samples.places.axes] = tangent
    probes = points + np.linspace(nodes[:, 0], nodes[:, -1], PROBES)[..., None] * direction
    probes = probes.reshape(-1, 3)
    for name, body in case.bodies.items():
        flawless = [body.solid().distance(probes)] if case.outputs[samples.name].is_flaw_signal else []
        inside = (np.array([case.distance(name, probes), *flawless]) < 0).reshape(-1, PROBES, len(points))
        if (crossed := (inside.any(axis=1) != inside.all(axis=1)).any(axis=0)).any():
            place = points[crossed.argmax()].tolist()
            raise InputError(
                f"cannot read {place} between rows on both sides of the surface of {name!r}", "interpolate"
            )
