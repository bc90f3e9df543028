"""Potentials of rings whose charge or dipole density goes as cos(m phi), m = 0 or 1, integrated along panels."""

import math

import numpy as np

from bie.quadrature import gauss
from bie.static.turned.meridian import Arcs, nearest_on
from fluxnumerics.deadline import require_time
from fluxnumerics.jit import inlined, kernel
from problem.schema import Array

STRIDE = 1.2  # a piece's length over its start's distance from the target; its rule then errs by about 1e-12
SHORTEST = 1e-11  # of a panel: the first piece at a target that lies on it
SPARE_NODES = 7  # of each piece's rule, beyond what the density's degree needs


def layer_weights(panels: Arcs, count: int, mode: int, targets: Array, owners: Array, shares: Array) -> Array:
    """The single and double layer of each panel's Legendre polynomials, shape (2, targets, panels, count).

    A target that lies on a panel has its number in `owners`, and its place there in `shares`; others have -1.
    """
    feet = nearest_on(panels, targets)[0]
    feet[owners[owners >= 0], owners >= 0] = shares[owners >= 0]
    starts, rule = panels.parameters(feet), np.array(gauss(count // 2 + SPARE_NODES))
    out = np.zeros((len(panels), len(targets), 2, count))
    for index, shape in enumerate(np.hstack([panels.centres, panels.axes, panels.spans])):
        require_time()
        _integrate(shape, panels.is_bent[index], mode, targets, starts[index], owners == index, rule, out[index])
    return out.transpose(2, 1, 0, 3)


@inlined
def _ring(mode: int, r: float, radius: float, dr: float, dz: float, nr: float, nz: float) -> tuple[float, float]:
    """At radius r, per unit length of meridian: the potential of a ring (dr, dz) away, and its slope along (nr, nz).

    Both are Legendre functions of half-integer degree, found by Gauss's arithmetic-geometric mean.
    """
    near = dr * dr + dz * dz
    far = near + 4 * r * radius
    parameter = 4 * r * radius / far
    a, b, c, power, total = 1.0, math.sqrt(near / far), 1.0, 1.0, 0.0  # c is c_n squared, over the parameter
    while c * parameter > 1e-16 * a * a or power == 1.0:
        a, b = (a + b) / 2, math.sqrt(a * b)
        c, power = c * c * parameter / (16 * a * a), 2 * power
        total += power * c
    even = 1 / (2 * a * math.sqrt(far))
    odd = even * total
    own, other = (odd, even) if mode else (even, odd)
    steepness = (2 * mode - 1) * ((near + far) / 2 * own - 2 * r * radius * other) / (near * far)
    return radius * own, (radius * (nr * dr + nz * dz) - nr * near / 2) * steepness - nr * own / 2


@inlined
def _step(shape: Array, is_bent: bool, start: float, by: float) -> tuple[float, float, float, float]:
    """The chord from one parameter to another, without cancellation, and the velocity at its end."""
    a, b = shape[2], shape[3]
    if not is_bent:
        return a * by, b * by, a, b
    chord, middle, end = 2 * math.sin(by / 2), start + by / 2, start + by
    return -a * chord * math.sin(middle), b * chord * math.cos(middle), -a * math.sin(end), b * math.cos(end)


@kernel
def _integrate(
    shape: Array, is_bent: bool, mode: int, targets: Array, starts: Array, is_own: Array, rule: Array, out: Array
) -> None:
    """Outwards both ways from each target's foot, in pieces that grow with their distance from it."""
    first, last = shape[4], shape[5]
    for target in range(len(targets)):
        r, start = targets[target, 0], starts[target]
        gap_r = gap_z = 0.0
        for _ in range(0 if is_own[target] else 6 if is_bent else 1):  # Newton's steps to the true foot
            _, _, vr, vz = _step(shape, is_bent, start, 0.0)
            start = min(max(start - (gap_r * vr + gap_z * vz) / (vr * vr + vz * vz), first), last)
            gap_r = shape[0] + shape[2] * (math.cos(start) if is_bent else start) - r
            gap_z = shape[1] + shape[3] * (math.sin(start) if is_bent else start) - targets[target, 1]
        for way, room in ((-1.0, start - first), (1.0, last - start)):
            done = 0.0
            while done < room:
                dr, dz, vr, vz = _step(shape, is_bent, start, way * done)
                stride = STRIDE * math.hypot(gap_r + dr, gap_z + dz) / math.hypot(vr, vz)
                stride = min(max(stride, SHORTEST * (last - first)), room - done)
                for node in range(rule.shape[1]):
                    by = way * (done + stride * rule[0, node])
                    dr, dz, vr, vz = _step(shape, is_bent, start, by)
                    speed = math.sqrt(vr * vr + vz * vz)
                    dr, dz = gap_r + dr, gap_z + dz
                    single, double = _ring(mode, r, max(r + dr, 0.0), dr, dz, vz / speed, -vr / speed)
                    x = 2 * (start - first + by) / (last - first) - 1
                    before, weight = 0.0, stride * rule[1, node] * speed
                    for degree in range(out.shape[2]):
                        out[target, 0, degree] += weight * single
                        out[target, 1, degree] += weight * double
                        before, weight = weight, ((2 * degree + 1) * x * weight - degree * before) / (degree + 1)
                done = room if stride == room - done else done + stride
