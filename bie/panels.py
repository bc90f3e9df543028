"""Potential and field of evenly charged flat triangles and quadrilaterals, for the kernel 1 / (4 pi r).

A panel is a row of numbers in its own frame, so that one pair of panels needs one change of frame.
"""

import math

import numpy as np

from bie.quadrature import MOST, NODES, WEIGHTS, rule_for
from fluxnumerics.jit import inlined, kernel, parallel, prange
from problem.schema import Array

# Columns of a panel's row.
CENTRE, FRAME, CORNERS, OUTLINE, BOX, HALF_SIDES, RADIUS, AREA, SIDES, MOMENTS, WIDTH = (
    0, 3, 12, 24, 32, 36, 38, 39, 40, 41, 47,
)  # fmt: skip
FAR = 7.0  # beyond this many summed radii, second moments give a pair to about 1e-5
CHEAPER_THAN_EXACT = 30  # Gauss points that cost as much as one exact integral


def panel_rows(corners: Array) -> Array:
    """Rows for panels with these corners, shape (n, 4, 3), in order around each. A triangle repeats its last."""
    triangle = (corners[:, 2] == corners[:, 3]).all(axis=1)
    # A triangle is integrated as a quadrilateral collapsed at its sharpest corner.
    sides = np.linalg.norm(corners[:, [1, 2, 0]] - corners[:, :3], axis=2)
    order = np.where(triangle[:, None], (sides.argmin(axis=1)[:, None] + [0, 1, 2, 2]) % 3, [0, 1, 2, 3])
    a, b, c, d = np.moveaxis(corners := np.take_along_axis(corners, order[:, :, None], axis=1), 1, 0)
    halves = np.stack([np.cross(b - a, c - a), np.cross(c - a, d - a)], axis=1) / 2
    area = np.linalg.norm(halves.sum(axis=1), axis=1)
    normal, shares = halves.sum(axis=1) / area[:, None], np.linalg.norm(halves, axis=2) / area[:, None]
    centre = (shares[:, :1] * (a + b + c) + shares[:, 1:] * (a + c + d)) / 3
    first = (d - a) / np.linalg.norm(d - a, axis=1)[:, None]
    frame = np.stack([first, np.cross(normal, first), normal], axis=1)
    spokes = corners - centre[:, None]
    outline = spokes @ frame[:, :2].transpose(0, 2, 1)
    moments = np.zeros((len(area), 3, 3))
    for share, part in zip(shares.T, (spokes[:, :3], spokes[:, [0, 2, 3]]), strict=True):
        terms = np.concatenate([part, part.sum(axis=1, keepdims=True)], axis=1)
        moments += share[:, None, None] * (terms.transpose(0, 2, 1) @ terms) / 12
    lengths = np.linalg.norm([b - a, c - d, d - a, c - b], axis=2)
    columns = [
        centre, frame, corners, outline, outline.min(axis=1), outline.max(axis=1),
        lengths[:2].max(axis=0) / 2, lengths[2:].max(axis=0) / 2, np.linalg.norm(spokes, axis=2).max(axis=1),
        area, 4 - triangle, moments[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]],
    ]  # fmt: skip
    return (
        np.column_stack([np.reshape(column, (len(area), -1)) for column in columns])
        if len(area)
        else np.zeros((0, WIDTH))
    )


@inlined
def polygon_field(outline: Array, sides: int, x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """The integral of 1/r over a counter-clockwise polygon in the plane z = 0, and minus its gradient.

    `outline` is x0, y0, x1, y1, ... The edge sums are those of Wilton and others (1984).
    """
    potential = fx = fy = angle = 0.0
    ax, ay = outline[2 * sides - 2] - x, outline[2 * sides - 1] - y
    ra = math.sqrt(ax * ax + ay * ay + z * z)
    for k in range(sides):
        bx, by = outline[2 * k] - x, outline[2 * k + 1] - y
        rb = math.sqrt(bx * bx + by * by + z * z)
        inverse = 1 / math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
        tx, ty = (bx - ax) * inverse, (by - ay) * inverse
        sa, sb, across = ax * tx + ay * ty, bx * tx + by * ty, ax * ty - ay * tx
        line = across * across + z * z + 1e-60
        # Each branch avoids the difference r - |s|, which cancels near the edge's line.
        if sa >= 0:
            ratio = (rb + sb) / (ra + sa + 1e-30)
        elif sb <= 0:
            ratio = (ra - sa) / (rb - sb + 1e-30)
        else:
            ratio = (rb + sb) * (ra - sa) / line
        log = math.log(ratio)
        potential, fx, fy = potential + across * log, fx + ty * log, fy - tx * log
        if z != 0:
            angle += 2 * math.atan2(ax * by - ay * bx, ax * bx + ay * by + (ra + abs(z)) * (rb + abs(z)))
        ax, ay, ra = bx, by, rb
    return potential - abs(z) * angle, fx, fy, math.copysign(angle, z)


@inlined
def _local(panel: Array, x: float, y: float, z: float) -> tuple[float, float, float]:
    x, y, z = x - panel[CENTRE], y - panel[CENTRE + 1], z - panel[CENTRE + 2]
    return (
        panel[FRAME] * x + panel[FRAME + 1] * y + panel[FRAME + 2] * z,
        panel[FRAME + 3] * x + panel[FRAME + 4] * y + panel[FRAME + 5] * z,
        panel[FRAME + 6] * x + panel[FRAME + 7] * y + panel[FRAME + 8] * z,
    )


@inlined
def _blend(a: float, b: float, c: float, d: float, u: float, v: float) -> float:
    return (1 - v) * (a + u * (b - a)) + v * (d + u * (c - d))


@inlined
def _rules(panel: Array, gap: float) -> tuple[int, int, int, int]:
    first, second = panel[HALF_SIDES], panel[HALF_SIDES + 1]
    row_u, count_u = rule_for(gap / first, first > 4 * second)
    row_v, count_v = rule_for(gap / second, second > 4 * first)
    if panel[SIDES] == 3 and count_v < 3:  # the collapse takes one degree
        row_v = count_v = count_v + 1
    return row_u, count_u, row_v, count_v


@kernel
def mean_potential(one: Array, other: Array, flip: Array, scratch: Array) -> float:
    """4 pi times the mean potential on one panel of a unit charge on the other, mirrored by `flip`.

    Gauss points on the smaller panel, as many as their gap asks for; on the larger, the exact integral
    unless a few points do. Quadrilaterals must be parallelograms.
    """
    inner, outer = (one, other) if one[RADIUS] >= other[RADIUS] else (other, one)
    c = outer[CORNERS:OUTLINE]
    ax, ay, az = _local(inner, flip[0] * c[0], flip[1] * c[1], flip[2] * c[2])
    bx, by, bz = _local(inner, flip[0] * c[3], flip[1] * c[4], flip[2] * c[5])
    cx, cy, cz = _local(inner, flip[0] * c[6], flip[1] * c[7], flip[2] * c[8])
    dx, dy, dz = _local(inner, flip[0] * c[9], flip[1] * c[10], flip[2] * c[11])
    gap_x = max(min(ax, bx, cx, dx) - inner[BOX + 2], inner[BOX] - max(ax, bx, cx, dx), 0.0)
    gap_y = max(min(ay, by, cy, dy) - inner[BOX + 3], inner[BOX + 1] - max(ay, by, cy, dy), 0.0)
    gap_z = max(min(az, bz, cz, dz), -max(az, bz, cz, dz), 0.0)
    gap = math.sqrt(gap_x * gap_x + gap_y * gap_y + gap_z * gap_z)
    if max(abs(az), abs(bz), abs(cz), abs(dz)) < 1e-14:
        az = bz = cz = dz = 0.0

    outline = inner[OUTLINE:BOX]
    row_u, count_u, row_v, count_v = _rules(inner, gap)
    count = count_u * count_v if count_u * count_v <= CHEAPER_THAN_EXACT and max(row_u, row_v) <= MOST else 0
    for i in range(count_u if count else 0):
        for j in range(count_v):
            u, v, k = NODES[row_u, i], NODES[row_v, j], i * count_v + j
            scratch[0, k] = _blend(outline[0], outline[2], outline[4], outline[6], u, v)
            scratch[1, k] = _blend(outline[1], outline[3], outline[5], outline[7], u, v)
            scratch[2, k] = WEIGHTS[row_u, i] * WEIGHTS[row_v, j] * (1.0 if inner[SIDES] == 4 else 2 * (1 - v))

    total = 0.0
    row_u, count_u, row_v, count_v = _rules(outer, gap)
    for i in range(count_u):
        for j in range(count_v):
            u, v = NODES[row_u, i], NODES[row_v, j]
            x, y, z = _blend(ax, bx, cx, dx, u, v), _blend(ay, by, cy, dy, u, v), _blend(az, bz, cz, dz, u, v)
            value = 0.0 if count else polygon_field(outline, int(inner[SIDES]), x, y, z)[0] / inner[AREA]
            for k in range(count):
                value += scratch[2, k] / math.sqrt((scratch[0, k] - x) ** 2 + (scratch[1, k] - y) ** 2 + z * z)
            total += value * WEIGHTS[row_u, i] * WEIGHTS[row_v, j] * (1.0 if outer[SIDES] == 4 else 2 * (1 - v))
    return total


def far_columns(rows: Array) -> Array:
    """What distant pairs need, one contiguous row per quantity: centre, radius and second moments."""
    return np.ascontiguousarray(rows[:, np.r_[CENTRE:FRAME, RADIUS, MOMENTS:WIDTH]].T)


@inlined
def _distant(x: float, y: float, z: float, xx: float, yy: float, zz: float, xy: float, xz: float, yz: float) -> float:
    """The mean of 1/r over a small charge at (x, y, z) with these second moments."""
    inverse = 1 / (x * x + y * y + z * z + 1e-100)
    along = xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z)
    return math.sqrt(inverse) * (1 + 0.5 * inverse * (3 * along * inverse - (xx + yy + zz)))


@kernel
def potential_row(rows: Array, far: Array, i: int, start: int, flips: Array, signs: Array, out: Array) -> None:
    """The mean potential on panel i of unit charges on panels start, start + 1, ... and their mirror images."""
    scratch, terms, stop = np.empty((3, CHEAPER_THAN_EXACT)), np.empty(len(out)), start + len(out)
    cx, cy, cz, radii = far[0, start:stop], far[1, start:stop], far[2, start:stop], far[3, start:stop]
    mxx, myy, mzz = far[4, start:stop], far[5, start:stop], far[6, start:stop]
    mxy, mxz, myz = far[7, start:stop], far[8, start:stop], far[9, start:stop]
    out[:] = 0
    for g in range(len(signs)):
        fx, fy, fz = flips[g, 0], flips[g, 1], flips[g, 2]
        px, py, pz, radius = fx * far[0, i], fy * far[1, i], fz * far[2, i], far[3, i]
        pxx, pyy, pzz = far[4, i], far[5, i], far[6, i]
        pxy, pxz, pyz = fx * fy * far[7, i], fx * fz * far[8, i], fy * fz * far[9, i]
        for j in range(len(out)):  # no branch, so that it vectorises; near pairs are marked and redone
            x, y, z = cx[j] - px, cy[j] - py, cz[j] - pz
            value = _distant(
                x, y, z, mxx[j] + pxx, myy[j] + pyy, mzz[j] + pzz, mxy[j] + pxy, mxz[j] + pxz, myz[j] + pyz
            )
            terms[j] = value if x * x + y * y + z * z > (FAR * (radii[j] + radius)) ** 2 else -1.0
        for j in range(len(out)):
            value = terms[j] if terms[j] > 0 else mean_potential(rows[i], rows[start + j], flips[g], scratch)
            out[j] += signs[g] / (4 * math.pi) * value


def potential_matrix(rows: Array, far: Array, flips: Array, signs: Array) -> Array:
    """The symmetric Galerkin matrix: mean potential on each panel of a unit charge on each."""
    matrix = np.empty((len(rows),) * 2)  # NumPy asks for huge pages; numba does not, and threads queue on the faults
    _fill(matrix, rows, far, flips, signs)
    return matrix


@parallel
def _fill(matrix: Array, rows: Array, far: Array, flips: Array, signs: Array) -> None:
    size, height = len(rows), 16
    for lane in prange(16):  # interleaved bands of rows, so that every thread gets long and short ones
        for top in range(height * lane, size, height * 16):
            bottom = min(top + height, size)
            for i in range(top, bottom):
                potential_row(rows, far, i, 0, flips, signs, matrix[i, : i + 1])
            for j in range(bottom):  # mirrored while the band is still in the cache
                for i in range(max(top, j + 1), bottom):
                    matrix[j, i] = matrix[i, j]


@inlined
def _unit_charge(panel: Array, x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """4 pi times the potential and field of a unit charge on the panel."""
    m = panel[MOMENTS:WIDTH]
    dx, dy, dz = x - panel[CENTRE], y - panel[CENTRE + 1], z - panel[CENTRE + 2]
    square = dx * dx + dy * dy + dz * dz
    if square > (4 * FAR * panel[RADIUS]) ** 2:  # there the exact sum would lose digits
        inverse = 1 / square
        mx, my, mz = (
            m[0] * dx + m[3] * dy + m[4] * dz,
            m[3] * dx + m[1] * dy + m[5] * dz,
            m[4] * dx + m[5] * dy + m[2] * dz,
        )
        along, trace, root = (mx * dx + my * dy + mz * dz) * inverse, m[0] + m[1] + m[2], math.sqrt(inverse)
        radial, skew = root * inverse * (1 + inverse * (7.5 * along - 1.5 * trace)), 3 * root * inverse * inverse
        potential = root * (1 + 0.5 * inverse * (3 * along - trace))
        return potential, radial * dx - skew * mx, radial * dy - skew * my, radial * dz - skew * mz
    u, v, w = _local(panel, x, y, z)
    potential, u, v, w = polygon_field(panel[OUTLINE:BOX], int(panel[SIDES]), u, v, w if abs(w) > 1e-14 else 0.0)
    f, density = panel[FRAME:CORNERS], 1 / panel[AREA]
    return (
        density * potential,
        density * (f[0] * u + f[3] * v + f[6] * w),
        density * (f[1] * u + f[4] * v + f[7] * w),
        density * (f[2] * u + f[5] * v + f[8] * w),
    )


@parallel
def influence(rows: Array, points: Array) -> Array:
    """Potential and H at each point of a unit charge on each panel, shape (points, panels, 4).

    In a panel's own plane the normal field is its principal value, zero.
    """
    out = np.empty((len(points), len(rows), 4))
    for i in prange(len(points)):
        for j in range(len(rows)):
            values = _unit_charge(rows[j], points[i, 0], points[i, 1], points[i, 2])
            for k in range(4):
                out[i, j, k] = values[k] / (4 * math.pi)
    return out


@parallel
def potential_at(rows: Array, far: Array, charges: Array, points: Array) -> Array:
    """The potential of all the panels' charges at each point."""
    out = np.empty(len(points))
    for i in prange(len(points)):
        px, py, pz, total, near = points[i, 0], points[i, 1], points[i, 2], 0.0, np.empty(len(rows), np.bool_)
        for j in range(len(rows)):
            x, y, z = far[0, j] - px, far[1, j] - py, far[2, j] - pz
            near[j] = x * x + y * y + z * z < (FAR * far[3, j]) ** 2
            value = _distant(x, y, z, far[4, j], far[5, j], far[6, j], far[7, j], far[8, j], far[9, j])
            total += 0.0 if near[j] else charges[j] * value
        for k in np.flatnonzero(near):
            total += charges[k] * _unit_charge(rows[k], px, py, pz)[0]
        out[i] = total / (4 * math.pi)
    return out
