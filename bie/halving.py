"""Integrals over one curved triangle: its square is halved until each piece is small against its distance."""

import math

import numpy as np

from bie.panels import polygon_field
from fluxnumerics.jit import inlined, kernel
from problem.schema import Array

# Our choices. With them and five nodes each way, a weight errs by about 1e-5 of the triangle's own potential.
WHOLE_GAP, PIECE_GAP = 1.25, 0.75  # over its length, from which the triangle or a piece needs no halving
DEPTHS_A_NODE = 0.6  # skin depths along a piece
LAST_DEPTHS = 0.3  # along a last piece, on which the kernel is then nearly the static one
REACH = 12.0  # skin depths, beyond which the kernel is nothing
SOFTENING = 0.03  # of the last piece, lest one of its points fall on the target
WARP = 0.15  # by which its tangents may change along it
FOOT_STEPS, NUDGE = 2, 1e-7  # of Newton's method, and of its difference quotients
ON_THE_FACE = 1e-9  # of the last piece
EASE = 2.0  # by which these are relaxed for the potential alone, which is less singular than its gradient
DEEPEST = 64  # halvings
FOUR_PI = 4 * math.pi


@inlined
def _decay(x: float) -> tuple[float, float]:
    """exp(-(1 + j) x), by squaring a series: the library's functions would not vectorise."""
    y = min(x, REACH) / 32
    real = 1 + y * (-1 + y * y * (1 / 3 + y * (-1 / 6 + y * (1 / 30 + y * y * (-1 / 630 + y / 2520)))))
    imaginary = y * (-1 + y * (1 + y * (-1 / 3 + y * y * (1 / 30 + y * (-1 / 90 + y / 630)))))
    for _ in range(5):
        real, imaginary = real * real - imaginary * imaginary, 2 * real * imaginary
    return (real, imaginary) if x < REACH else (0.0, 0.0)


@inlined
def _nearest(places: Array, point: Array) -> float:
    x, y, z, least = point[0], point[1], point[2], 1e300
    for q in range(places.shape[1]):
        least = min(least, (x - places[0, q]) ** 2 + (y - places[1, q]) ** 2 + (z - places[2, q]) ** 2)
    return math.sqrt(least)


@kernel
def _sample(places: Array, weights: Array, point: Array, rate: float, softening: float, out: Array) -> None:
    """The kernel at the places, times the weights: a row of `out` for each plane of `Patches.weights`."""
    px, py, pz = point[0], point[1], point[2]
    if len(out) == 1:
        for q in range(len(weights)):
            square = (px - places[0, q]) ** 2 + (py - places[1, q]) ** 2 + (pz - places[2, q]) ** 2
            out[0, q] = weights[q] / (FOUR_PI * math.sqrt(square + softening))
    elif rate == 0:
        for q in range(len(weights)):
            x, y, z = px - places[0, q], py - places[1, q], pz - places[2, q]
            inverse = 1 / math.sqrt(x * x + y * y + z * z + softening)
            value = weights[q] * inverse / FOUR_PI
            slope = -value * inverse * inverse
            out[0, q], out[1, q], out[2, q], out[3, q] = value, slope * x, slope * y, slope * z
    else:
        for q in range(len(weights)):
            x, y, z = px - places[0, q], py - places[1, q], pz - places[2, q]
            inverse = 1 / math.sqrt(x * x + y * y + z * z + softening)
            depths, value = rate / inverse, weights[q] * inverse / FOUR_PI
            real, imaginary = _decay(depths)
            slope = -value * inverse * inverse * (real + depths * (real - imaginary))
            out[0, q], out[1, q], out[2, q], out[3, q] = value * real, slope * x, slope * y, slope * z
            slope = -value * inverse * inverse * (imaginary + depths * (real + imaginary))
            out[4, q], out[5, q], out[6, q], out[7, q] = value * imaginary, slope * x, slope * y, slope * z


@inlined
def _lagrange(nodes: Array, scales: Array, x: float, out: Array) -> None:
    product = 1.0
    for i in range(len(nodes)):
        out[i] = product * scales[i]
        product *= x - nodes[i]
    product = 1.0
    for i in range(len(nodes) - 1, -1, -1):
        out[i] *= product
        product *= x - nodes[i]


@inlined
def _apart(places: Array, one: int, other: int) -> float:
    x, y, z = places[0, one] - places[0, other], places[1, one] - places[1, other], places[2, one] - places[2, other]
    return math.sqrt(x * x + y * y + z * z)


@inlined
def _lengths(places: Array, n: int, u_span: float, v_span: float) -> tuple[float, float]:
    """Of a piece along u and along v, from its outermost points, which span these shares of it."""
    last = n * (n - 1)
    along_u = max(_apart(places, 0, last), _apart(places, n - 1, last + n - 1))
    return along_u / u_span, max(_apart(places, 0, n - 1), _apart(places, last, last + n - 1)) / v_span


@inlined
def _warp(places: Array, n: int, rule: Array) -> float:
    """By how much a piece's tangents change from one side to the other."""
    total, last, step = 0.0, n * (n - 1), rule[0, 1] - rule[0, 0]
    for k in range(3):
        x = places[k]
        total += (x[0] + x[last + n - 1] - x[n - 1] - x[last]) ** 2
        total += ((x[1] - x[0] - x[n - 1] + x[n - 2]) ** 2 + (x[n] - x[0] - x[last] + x[last - n]) ** 2) / step**2
    return math.sqrt(total)


@inlined
def _is_resolved(length: float, gap: float, least_gap: float, rate: float, n: int) -> bool:
    return gap >= least_gap * length and rate * length <= DEPTHS_A_NODE * n * (1 + rate * gap / 3)


@inlined
def _tangents(shape: Array, lines: Array, scales: Array, u: float, v: float, foot: Array, frame: Array) -> None:
    """Into the rows of `frame`: the place at (u, v), and its slopes along u and v. `foot` gets the Lagrange values."""
    n = lines.shape[1]
    for row in range(2, -1, -1):
        _lagrange(lines[0], scales[0], u + NUDGE * (row == 1), foot[0])
        _lagrange(lines[1], scales[1], v + NUDGE * (row == 2), foot[1])
        for k in range(3):
            total = 0.0
            for i in range(n):
                for j in range(n):
                    total += foot[0, i] * foot[1, j] * shape[k, i * n + j]
            frame[row, k] = total
    for k in range(3):
        frame[1, k], frame[2, k] = (frame[1, k] - frame[0, k]) / NUDGE, (frame[2, k] - frame[0, k]) / NUDGE


@inlined
def _dot(one: Array, other: Array) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@kernel
def _add_missed(
    shape: Array, lines: Array, scales: Array, rule: Array, box: Array, point: Array, softening: float, out: Array
) -> None:
    """What Gauss's rule misses of the static kernel on a last piece: as on its tangent plane at the point's foot."""
    n, (u0, du, v0, dv) = lines.shape[1], box
    foot, frame, u, v = np.empty((2, n)), np.empty((5, 3)), u0 + du / 2, v0 + dv / 2
    for step in range(FOOT_STEPS + 1):
        _tangents(shape, lines, scales, u, v, foot, frame)
        for k in range(3):
            frame[3, k] = point[k] - frame[0, k]
        uu, uv, vv = _dot(frame[1], frame[1]), _dot(frame[1], frame[2]), _dot(frame[2], frame[2])
        along, across, area = (
            _dot(frame[3], frame[1]),
            _dot(frame[3], frame[2]),
            math.sqrt(max(uu * vv - uv * uv, 1e-300)),
        )
        if step < FOOT_STEPS:
            u = min(max(u + (vv * along - uv * across) / area**2, u0 - du, 0.0), u0 + 2 * du, 1.0)
            v = min(max(v + (uu * across - uv * along) / area**2, v0 - dv, 0.0), v0 + 2 * dv, (1 + v0 + dv / 2) / 2)
    places, shares, sampled = np.empty((3, n * n)), np.empty(n * n), np.empty((len(out), n * n))
    for a in range(n):
        for b in range(n):
            shares[a * n + b] = du * dv * rule[1, a] * rule[1, b]
            off_u, off_v = u0 + du * rule[0, a] - u, v0 + dv * rule[0, b] - v
            for k in range(3):
                places[k, a * n + b] = off_u * frame[1, k] + off_v * frame[2, k]
    _sample(places, shares, frame[3], 0.0, softening, sampled)

    length = math.sqrt(uu)
    for k in range(3):  # the rows 1, 2 and 4 become the plane's own axes
        frame[1, k] /= length
        frame[2, k] = (frame[2, k] - uv / length * frame[1, k]) * length / area
    for k in range(3):
        frame[4, k] = frame[1, k - 2] * frame[2, k - 1] - frame[1, k - 1] * frame[2, k - 2]
    outline, height = np.empty(8), _dot(frame[3], frame[4])
    for corner in range(4):
        x, y = u0 - u + du * (corner == 1 or corner == 2), v0 - v + dv * (corner > 1)
        outline[2 * corner], outline[2 * corner + 1] = x * length + y * uv / length, y * area / length
    height *= abs(height) > ON_THE_FACE * du * length
    value, x, y, z = polygon_field(outline, 4, _dot(frame[3], frame[1]), _dot(frame[3], frame[2]), height)
    for plane in range(len(out)):
        k = plane - 1
        exact = -(x * frame[1, k] + y * frame[2, k] + z * frame[4, k]) if plane else value
        missed = (exact / (FOUR_PI * area) - sampled[plane].sum()) * (1 - v)
        for i in range(n):
            for j in range(n):
                out[plane, i * n + j] += missed * foot[0, i] * foot[1, j]


@kernel
def weigh(
    shape: Array, lines: Array, weights: Array, rule: Array, points: Array, own: int, rate: float, out: Array
) -> None:
    """Fill `out`, of shape (points, planes, nodes). `shape` holds the nodes' places, and `rule` is Gauss's on 0..1."""
    n, planes = lines.shape[1], out.shape[1]
    sides = _lengths(shape, n, lines[0, -1] - lines[0, 0], lines[1, -1] - lines[1, 0])
    near, count = np.empty(len(points), np.int64), 0
    for t in range(len(points)):
        if _is_resolved(max(sides), _nearest(shape, points[t]), WHOLE_GAP, rate, n):
            _sample(shape, weights, points[t], rate, 0.0, out[t])
        else:
            out[t], near[count] = 0.0, t
            count += 1
    ease = EASE if planes == 1 else 1.0
    smallest = min(min(sides) * ease**2 * 0.5**n, LAST_DEPTHS / rate if rate else np.inf)

    scales = np.ones((2, n))
    for axis, i, j in np.ndindex(2, n, n):
        scales[axis, i] /= 1.0 if i == j else lines[axis, i] - lines[axis, j]
    # A stack of pieces. Each takes the points that its parent left over, which are kept by depth.
    boxes, depths = np.empty((DEEPEST + 1, 4)), np.zeros(DEEPEST + 1, np.int64)
    left, counts = np.empty((DEEPEST + 1, count), np.int64), np.zeros(DEEPEST + 1, np.int64)
    boxes[0], left[0], counts[0], top = (0.0, 1.0, 0.0, 1.0), near[:count], count, 1 if count else 0
    tables, half, span = np.empty((2, n, n)), np.empty((3, n, n)), rule[0, -1] - rule[0, 0]
    places, shares, blend = np.empty((3, n * n)), np.empty(n * n), np.empty((n * n, n * n))
    values, sums = np.empty((count, planes, n * n)), np.empty((count, planes, n * n))
    while top:
        top -= 1
        box, depth = boxes[top], depths[top]
        u0, du, v0, dv = box[0], box[1], box[2], box[3]
        for a in range(n):
            _lagrange(lines[0], scales[0], u0 + du * rule[0, a], tables[0, a])
            _lagrange(lines[1], scales[1], v0 + dv * rule[0, a], tables[1, a])
        _place(shape, tables, half, places)
        for a in range(n):
            for b in range(n):
                shares[a * n + b] = du * dv * rule[1, a] * rule[1, b] * (1 - v0 - dv * rule[0, b])
        along_u, along_v = _lengths(places, n, span, span)
        length, done, kept = max(along_u, along_v), 0, 0
        softening = (SOFTENING * length) ** 2
        is_last = (length <= smallest and _warp(places, n, rule) <= ease * WARP * length) or depth == DEEPEST - 1
        for t in left[depth, : counts[depth]]:
            gap = _nearest(places, points[t])
            if rate * (gap - length / 2) > REACH:
                continue
            is_resolved = _is_resolved(length, gap, PIECE_GAP / math.sqrt(ease), rate, n)
            if not (is_resolved or is_last):
                left[depth + 1, kept] = t
                kept += 1
                continue
            _sample(places, shares, points[t], rate, 0.0 if is_resolved else softening, values[done])
            near[done] = t
            done += 1
            if not is_resolved:
                is_own = own >= 0 and own <= t < own + n * n
                _add_missed(shape, lines, scales, rule, box, points[t], softening, out[t, : 1 if is_own else 4])
        if done:
            _spread(tables, values[:done], near, blend, sums[:done], out)
        counts[depth + 1] = kept
        for side in range(2 if kept else 0):
            if along_u > along_v:
                boxes[top, 0], boxes[top, 1], boxes[top, 2], boxes[top, 3] = u0 + side * du / 2, du / 2, v0, dv
            else:
                boxes[top, 0], boxes[top, 1], boxes[top, 2], boxes[top, 3] = u0, du, v0 + side * dv / 2, dv / 2
            depths[top] = depth + 1
            top += 1


@inlined
def _place(shape: Array, tables: Array, half: Array, places: Array) -> None:
    """A piece's points, from the Lagrange functions at them along u and along v."""
    n = tables.shape[1]
    for i in range(n):
        for b in range(n):
            x = y = z = 0.0
            for j in range(n):
                share, q = tables[1, b, j], i * n + j
                x, y, z = x + share * shape[0, q], y + share * shape[1, q], z + share * shape[2, q]
            half[0, b, i], half[1, b, i], half[2, b, i] = x, y, z
    for a in range(n):
        for b in range(n):
            x = y = z = 0.0
            for i in range(n):
                share = tables[0, a, i]
                x, y, z = x + share * half[0, b, i], y + share * half[1, b, i], z + share * half[2, b, i]
            places[0, a * n + b], places[1, a * n + b], places[2, a * n + b] = x, y, z


@kernel
def _spread(tables: Array, values: Array, targets: Array, blend: Array, sums: Array, out: Array) -> None:
    """From weights at a piece's points to those at the triangle's nodes."""
    n, rows = tables.shape[1], len(values) * values.shape[1]
    if rows <= 2:  # then one direction after the other is quicker than one large product
        for t, plane in np.ndindex(values.shape[:2]):
            for a in range(n):
                for j in range(n):
                    total = 0.0
                    for b in range(n):
                        total += values[t, plane, a * n + b] * tables[1, b, j]
                    blend[j, a] = total
            for i in range(n):
                for j in range(n):
                    total = 0.0
                    for a in range(n):
                        total += tables[0, a, i] * blend[j, a]
                    out[targets[t], plane, i * n + j] += total
        return
    for a in range(n):
        for b in range(n):
            for i in range(n):
                for j in range(n):
                    blend[a * n + b, i * n + j] = tables[0, a, i] * tables[1, b, j]
    np.dot(values.reshape(rows, n * n), blend, sums.reshape(rows, n * n))
    for t, plane in np.ndindex(values.shape[:2]):
        for q in range(n * n):
            out[targets[t], plane, q] += sums[t, plane, q]
