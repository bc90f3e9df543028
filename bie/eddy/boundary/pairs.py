"""Galerkin integrals between two triangles, and the integrals over triangles that give fields at points.

A triangle carries the currents f_k = (r - corner k) / (2 area), of unit flow across the edge opposite corner k
(Rao, Wilton and Glisson 1982), and the hats that are 1 at corner k. Its last corner is its sharpest.
"""

import math

import numpy as np
from scipy.special import roots_jacobi

from bie.eddy.boundary.triangle import REACH, along_edges, by_samples
from bie.quadrature import MOST, NODES, WEIGHTS, rule_for
from fluxnumerics.jit import inlined, kernel, parallel, prange
from problem.schema import Array

# Columns of a triangle's row. Its frame starts at the last corner and runs along the longest side.
CORNERS, FRAME, OUTLINE, BOX, HALF_SIDES, AREA, WIDTH = 0, 9, 18, 24, 28, 30, 31
# Entries of a pair: f.g f', f.(grad g x f'), the mean of g, and the mean of dg/dn on each times the other's hats.
SINGLE, DOUBLE, SCALAR, SOURCE_HATS, TEST_HATS, ENTRIES = 0, 9, 18, 19, 22, 25
MOST_SAMPLES = 48  # past this many Gauss points the edge integrals are cheaper


def _tapered_rules() -> tuple[Array, Array]:
    """The same rules for the weight 2 (1 - v), towards a triangle's tip."""
    nodes, weights = NODES.copy(), WEIGHTS * 2 * (1 - NODES)
    for count in range(1, MOST + 1):
        roots, shares = roots_jacobi(count, 1, 0)
        nodes[count, :count], weights[count, :count] = (roots + 1) / 2, shares / 2
    return nodes, weights


TAPERED_NODES, TAPERED_WEIGHTS = _tapered_rules()
# The length, in skin depths, over which each rule integrates the kernel's decay to about 1e-5.
DEPTHS_SPANNED = np.array([0.0, 0.01, 0.35, 1.2, 2.5, 4.0, 5.8, 7.8, 10.0])


def triangle_rows(corners: Array) -> Array:
    """Rows for corners of shape (..., 3, 3)."""
    spokes = corners - corners[..., 2:, :]
    lengths = np.linalg.norm(spokes, axis=-1)
    doubled = np.cross(spokes[..., 0, :], spokes[..., 1, :])
    area = np.linalg.norm(doubled, axis=-1, keepdims=True) / 2
    longest = np.where(lengths[..., :1] > lengths[..., 1:2], spokes[..., 0, :], spokes[..., 1, :])
    first, normal = longest / lengths.max(axis=-1, keepdims=True), doubled / (2 * area)
    frame = np.stack([first, np.cross(normal, first), normal], axis=-2)
    outline = spokes @ frame[..., :2, :].mT
    base = np.linalg.norm(corners[..., 1, :] - corners[..., 0, :], axis=-1)
    columns = [
        corners,
        frame,
        outline,
        outline.min(axis=-2),
        outline.max(axis=-2),
        base / 2,
        lengths.max(axis=-1) / 2,
        area,
    ]
    return np.concatenate([column.reshape(*base.shape, -1) for column in columns], axis=-1)


@inlined
def _local(row: Array, x: float, y: float, z: float) -> tuple[float, float, float]:
    x, y, z, f = x - row[6], y - row[7], z - row[8], row[FRAME:OUTLINE]
    height = f[6] * x + f[7] * y + f[8] * z
    flat = abs(height) < 1e-13 * (1 + abs(x) + abs(y) + abs(z))
    return f[0] * x + f[1] * y + f[2] * z, f[3] * x + f[4] * y + f[5] * z, 0.0 if flat else height


@inlined
def _rule(half: float, gap: float, rate: float) -> tuple[int, int]:
    row, count = rule_for(gap / half, True)
    if count == 1:
        row = count = 2
    if rate * gap < REACH:
        depths = 2 * half * rate / (1 + rate * gap / 4)
        while row <= MOST and depths > DEPTHS_SPANNED[row]:
            row, count = (row + 1, count + 1) if row < MOST else rule_for(0.0, True)
    return row, count


@inlined
def _sample(row: Array, gap: float, rate: float, samples: Array) -> int:
    """Fills `samples` with Gauss points in the triangle's frame. Gives their count, or 0 if it is too near."""
    (row_u, count_u), (row_v, count_v) = _rule(row[HALF_SIDES], gap, rate), _rule(row[HALF_SIDES + 1], gap, rate)
    if max(row_u, row_v) > MOST or count_u * count_v > MOST_SAMPLES:
        return 0
    o = row[OUTLINE:BOX]
    for i in range(count_u):
        for j in range(count_v):
            u, rest, k = NODES[row_u, i], 1 - TAPERED_NODES[row_v, j], i * count_v + j
            samples[0, k], samples[1, k] = rest * (o[0] + u * (o[2] - o[0])), rest * (o[1] + u * (o[3] - o[1]))
            samples[2, k] = WEIGHTS[row_u, i] * TAPERED_WEIGHTS[row_v, j] * row[AREA]
    return count_u * count_v


@inlined
def _gap(inner: Array, corners: Array) -> float:
    total = 0.0
    for axis in range(3):
        low, high = (inner[BOX + axis], inner[BOX + 2 + axis]) if axis < 2 else (0.0, 0.0)
        a, b, c = corners[0, axis], corners[1, axis], corners[2, axis]
        total += max(min(a, b, c) - high, low - max(a, b, c), 0.0) ** 2
    return math.sqrt(total)


@kernel
def _pair(outer: Array, inner: Array, rates: Array, corners: Array, samples: Array, out: Array) -> int:
    """4 pi times the entries with `outer` as the test, for ascending rates. Returns how many are within reach.

    All rates share one rule, so that the static kernel can be taken from a slowly decaying one without noise.
    """
    for k in range(3):
        corners[k, 0], corners[k, 1], corners[k, 2] = _local(inner, outer[3 * k], outer[3 * k + 1], outer[3 * k + 2])
    gap, reached = _gap(inner, corners), 1
    while reached < len(rates) and rates[reached] * gap < REACH:
        reached += 1
    count = _sample(inner, gap, rates[reached - 1], samples)
    row_u, count_u = _rule(outer[HALF_SIDES], gap, rates[reached - 1])
    row_v, count_v = _rule(outer[HALF_SIDES + 1], gap, rates[reached - 1])
    o, tip = inner[OUTLINE:BOX], corners[2]
    ax, ay, az = corners[0, 0] - tip[0], corners[0, 1] - tip[1], corners[0, 2] - tip[2]
    bx, by, bz = corners[1, 0] - tip[0], corners[1, 1] - tip[1], corners[1, 2] - tip[2]
    nx, ny, nz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx

    for index in range(reached):
        # Means over the outer triangle; (dx, dy, dz) is the place from its tip, m the inner moment about the other's.
        s = sx = sy = sz = mx = my = mm = gx = gy = gz = cx = cy = cz = 0j
        first_hat = second_hat = flux_x = flux_y = 0.0
        for i in range(count_u):
            for j in range(count_v):
                rest, weight = 1 - TAPERED_NODES[row_v, j], WEIGHTS[row_u, i] * TAPERED_WEIGHTS[row_v, j]
                first, second = rest * (1 - NODES[row_u, i]), rest * NODES[row_u, i]
                dx, dy, dz = first * ax + second * bx, first * ay + second * by, first * az + second * bz
                x, y, z = tip[0] + dx, tip[1] + dy, tip[2] + dz
                found = (
                    by_samples(samples, count, x, y, z, rates[index])
                    if count
                    else along_edges(o, x, y, z, rates[index])
                )
                g, hx, hy, hz = weight * found[0], weight * found[3], weight * found[4], weight * found[5]
                px, py = weight * found[1] + x * g, weight * found[2] + y * g
                s, sx, sy, sz = s + g, sx + dx * g, sy + dy * g, sz + dz * g
                mx, my, mm = mx + px, my + py, mm + dx * px + dy * py
                gx, gy, gz = gx + hx, gy + hy, gz + hz
                cx, cy, cz = cx + dy * hz - dz * hy, cy + dz * hx - dx * hz, cz + dx * hy - dy * hx
                normal = nx * hx.real + ny * hy.real + nz * hz.real
                first_hat, second_hat = first_hat + first * normal, second_hat + second * normal
                flux_x, flux_y = flux_x + z * hx.real - x * hz.real, flux_y + z * hy.real - y * hz.real

        entry, half = out[index], 1 / (2 * inner[AREA])
        for a in range(3):
            vx, vy, vz = corners[a, 0] - tip[0], corners[a, 1] - tip[1], corners[a, 2] - tip[2]
            tx, ty, tz = cx - (vy * gz - vz * gy), cy - (vz * gx - vx * gz), cz - (vx * gy - vy * gx)
            for b in range(3):
                wx, wy = o[2 * b], o[2 * b + 1]
                entry[SINGLE + 3 * a + b] = (mm - vx * mx - vy * my - wx * (sx - vx * s) - wy * (sy - vy * s)) * (
                    half / 2
                )
                lever = (corners[a, 0] - wx) * tx + (corners[a, 1] - wy) * ty + corners[a, 2] * tz
                entry[DOUBLE + 3 * a + b] = lever * (half / 2)
        entry[SCALAR] = 2 * half * s
        entry[SOURCE_HATS] = (o[3] * flux_x - o[2] * flux_y) * half
        entry[SOURCE_HATS + 1] = (o[0] * flux_y - o[1] * flux_x) * half
        entry[SOURCE_HATS + 2] = -gz.real - entry[SOURCE_HATS] - entry[SOURCE_HATS + 1]
        entry[TEST_HATS], entry[TEST_HATS + 1] = first_hat * half, second_hat * half
        entry[TEST_HATS + 2] = (nx * gx.real + ny * gy.real + nz * gz.real - first_hat - second_hat) * half
    return reached


_TURNED = np.r_[
    np.arange(9).reshape(3, 3).T.ravel(),
    9 + np.arange(9).reshape(3, 3).T.ravel(),
    SCALAR,
    TEST_HATS:ENTRIES,
    SOURCE_HATS:TEST_HATS,
]


@parallel
def pair_blocks(images: Array, signs: Array, rates: Array, start: int, stop: int) -> Array:
    """Tests start..stop against the sources up to themselves, of shape (2, rates, sources, tests, entries).

    `images` holds the rows of every mirror image, the first being the triangles themselves. They are added with
    each of the two columns of `signs`. A triangle's pair with itself is halved, so a transpose completes the matrix.
    """
    out = np.zeros((2, len(rates), stop, stop - start, ENTRIES), dtype=np.complex128)
    for lane in prange(16):
        corners, samples = np.empty((3, 3)), np.empty((3, MOST_SAMPLES))
        entries = np.empty((len(rates), ENTRIES), dtype=np.complex128)
        for j in range(lane, stop, 16):
            for i in range(max(start, j), stop):
                for image in range(len(images)):
                    test, source = images[0, i], images[image, j]
                    # Gauss points go on the smaller of the two.
                    turned = source[HALF_SIDES] + source[HALF_SIDES + 1] < 0.999 * (
                        test[HALF_SIDES] + test[HALF_SIDES + 1]
                    )
                    outer, inner = (source, test) if turned else (test, source)
                    weight = (0.5 if i == j else 1.0) / (4 * math.pi)
                    for rate in range(_pair(outer, inner, rates, corners, samples, entries)):
                        for entry in range(TEST_HATS + 3 if rate == 0 else SOURCE_HATS):
                            value = weight * entries[rate, _TURNED[entry] if turned else entry]
                            out[0, rate, j, i - start, entry] += signs[image, 0] * value
                            out[1, rate, j, i - start, entry] += signs[image, 1] * value
    return out


@parallel
def point_integrals(rows: Array, points: Array, rate: float) -> Array:
    """Over each triangle, from each point: the integrals of g, of (r' - r) g and of grad g; shape (points, rows, 7)."""
    out = np.zeros((len(points), len(rows), 7), dtype=np.complex128)
    for i in prange(len(points)):
        corners, samples = np.empty((3, 3)), np.empty((3, MOST_SAMPLES))
        for j in range(len(rows)):
            x, y, z = _local(rows[j], points[i, 0], points[i, 1], points[i, 2])
            corners[:, 0], corners[:, 1], corners[:, 2] = x, y, z
            gap = _gap(rows[j], corners)
            if rate * gap < REACH:
                count = _sample(rows[j], gap / 4, rate, samples)
                found = (
                    by_samples(samples, count, x, y, z, rate)
                    if count
                    else along_edges(rows[j, OUTLINE:BOX], x, y, z, rate)
                )
                f = rows[j, FRAME:OUTLINE]
                out[i, j, 0] = found[0]
                for k in range(3):
                    out[i, j, 1 + k] = f[k] * found[1] + f[3 + k] * found[2] - f[6 + k] * z * found[0]
                    out[i, j, 4 + k] = f[k] * found[3] + f[3 + k] * found[4] + f[6 + k] * found[5]
    return out / (4 * math.pi)
