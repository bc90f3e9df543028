"""Cases with exact answers. Each builder returns a case in millimetres and the true value of each output."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import elliprd

import fluxcheck as fc

MU0 = 4e-7 * np.pi
SLANT = np.array([2.0, -1.0, 2.0]) / 3


def vector(values):
    return tuple(float(x) for x in values)


def one_body(body, mu_r, applied, outputs, **more):
    return fc.Case(
        length_unit="mm",
        materials={"iron": fc.Linear(mu_r=float(mu_r))},
        bodies={"body": body},
        sources={"applied": fc.Uniform(h=vector(applied))} if np.any(applied) else {},
        outputs=outputs,
        **more,
    )


def h_along(direction, points):
    return fc.H(points=[vector(point) for point in points], component=vector(direction))


def demagnetizing_factors(semi_axes, shift=0.0):
    squares = np.square(semi_axes) + shift
    return np.prod(semi_axes) / 3 * np.array([elliprd(*np.roll(squares, -1 - axis)) for axis in range(3)])


def outside_ellipsoid(semi_axes, m, point):
    """The field of an evenly magnetised ellipsoid, in its own axes."""
    squares = np.square(semi_axes)
    shift = brentq(lambda s: (point**2 / (squares + s)).sum() - 1, 0, point @ point, xtol=1e-300, rtol=1e-15)
    normal = point / (squares + shift)
    spread = np.prod(semi_axes) / np.sqrt(np.prod(squares + shift))
    return spread * normal * (normal @ m) / (normal @ normal) - demagnetizing_factors(semi_axes, shift) * m


def ellipsoid(semi_axes, mu_r, applied=(0, 0, 100), rotate=None, center=(0, 0, 0), magnetization=None, reach=1.5):
    semi_axes, applied = np.array(semi_axes, dtype=float), np.array(applied, dtype=float)
    placed = {"material": "iron", "center": vector(center), "rotate": rotate, "magnetization": magnetization}
    is_sphere = np.ptp(semi_axes) == 0
    body = fc.Sphere(radius=semi_axes[0], **placed) if is_sphere else fc.Ellipsoid(semi_axes=semi_axes, **placed)
    turn, factors, permanent = body.rotation(), demagnetizing_factors(semi_axes), np.array(magnetization or (0, 0, 0))
    h = (applied @ turn - factors * permanent) / (1 + (mu_r - 1) * factors)
    m = (mu_r - 1) * h + permanent
    along = turn @ m / np.linalg.norm(m)
    inside, outside = (
        np.array([[0, 0, 0], [0.3, 0.2, -0.5]]) * semi_axes,
        reach * np.array([SLANT, [0, 0, 1]]) * semi_axes,
    )
    normal = along if is_sphere else turn[:, abs(m).argmax()]
    area = np.pi * semi_axes.prod() / semi_axes[abs(m).argmax()] * 1e-6
    outputs = {
        "m": fc.MeanMagnetization(body="body", component=vector(along)),
        "inside": h_along(along, inside @ turn.T + center),
        "outside": h_along(along, outside @ turn.T + center),
        "flux": fc.Flux(body="body", normal=vector(normal)),
    }
    truth = {
        "m": [np.linalg.norm(m)],
        "inside": [turn @ h @ along] * 2,
        "outside": [(applied + turn @ outside_ellipsoid(semi_axes, m, point)) @ along for point in outside],
        "flux": [MU0 * area * (turn @ (h + m)) @ normal],
    }
    return one_body(body, mu_r, applied, outputs), truth


def hollow_sphere(inner_radius, mu_r, applied=(0, 0, 100)):
    """The cavity's field is a small difference of the applied field and the shell's own."""
    along, strength, hollow = np.divide(applied, np.linalg.norm(applied)), np.linalg.norm(applied), inner_radius**3
    divisor = (2 * mu_r + 1) * (mu_r + 2) - 2 * hollow * (mu_r - 1) ** 2
    outputs = {
        "cavity": h_along(along, [(0, 0, 0), 0.6 * inner_radius * SLANT]),
        "m": fc.MeanMagnetization(body="body", component=vector(along)),
    }
    truth = {
        "cavity": [9 * mu_r * strength / divisor] * 2,
        "m": [3 * (2 * mu_r + 1) * (mu_r - 1) * strength / divisor],
    }
    return one_body(fc.Sphere(radius=1, inner_radius=inner_radius, material="iron"), mu_r, applied, outputs), truth


def endless_tube(inner_radius, mu_r, angle=0.3):
    """A planar case; with no bore it is a rod."""
    along, hollow = np.array([np.cos(angle), 0, np.sin(angle)]), inner_radius**2
    divisor = (mu_r + 1) ** 2 - hollow * (mu_r - 1) ** 2
    centre = 400 * mu_r / divisor if inner_radius else 200 / (mu_r + 1)
    moment = 100 * (mu_r**2 - 1) * (1 - hollow) / divisor
    outputs = {"centre": h_along(along, [(0, 0, 0)]), "outside": h_along(along, [1.3 * along, 3 * along])}
    truth = {"centre": [centre], "outside": [100 + moment / 1.3**2, 100 + moment / 9]}
    tube = fc.Cylinder(radius=1, inner_radius=inner_radius, length=np.inf, axis="y", material="iron")
    return one_body(tube, mu_r, 100 * along, outputs), truth


def on_coil_axis(coil, height):
    """H at this distance from a round or square-cornered coil's centre, in A/m, from single turns."""

    def layer(depth):
        ends = height + np.array([0.5, -0.5]) * coil.length
        if coil.window:
            a, b = np.array(coil.window) / 2 + depth
            return -np.diff(np.arctan(ends * np.sqrt(a * a + b * b + ends**2) / (a * b)))[0] / np.pi
        return -np.diff(ends / np.hypot(ends, coil.inner_radius + depth))[0] / 2

    return 1e3 * coil.turns * coil.current / (coil.length * coil.build) * quad(layer, 0, coil.build, epsrel=1e-12)[0]


def coil_over_half_space(mu_r, lift, **shape):
    """The iron acts as the coil's image."""
    length = shape.setdefault("length", 1.0)
    coil = fc.Coil(center=(0, 0, lift + length / 2), turns=10, current=0.5, **shape)
    heights, image = np.array([lift / 2, lift + length / 3, 3 * (lift + length)]), (mu_r - 1) / (mu_r + 1)
    case = fc.Case(
        length_unit="mm",
        materials={"iron": fc.Linear(mu_r=float(mu_r))},
        bodies={"body": fc.Plate(material="iron")},
        sources={"coil": coil},
        outputs={"air": h_along((0, 0, 1), [(0, 0, z) for z in heights]), "iron": h_along((0, 0, 1), [(0, 0, -0.7)])},
    )
    truth = {
        "air": [
            on_coil_axis(coil, z - coil.center[2]) + image * on_coil_axis(coil, z + coil.center[2]) for z in heights
        ],
        "iron": [(1 - image) * on_coil_axis(coil, 0.7 + coil.center[2])],
    }
    return case, truth


def buried_hole(mu_r, depth):
    """An endless round hole of unit radius under the face of a half-space, by images in bipolar coordinates."""
    ratio, places = (mu_r - 1) / (mu_r + 1), np.array([0.5j, 1 + 0.5j, 2.5 + 1j])
    leakage, centre, moment = 0, depth, 100 * ratio
    for _ in range(400):  # each dipole's image in the face, and that image's in the hole
        leakage = leakage - (1 + ratio) * moment / (places + 1j * centre) ** 2
        centre, moment = depth - 1 / (depth + centre), moment * ratio**2 / (depth + centre) ** 2
    points = [(place.real, 0, place.imag) for place in places]
    hole = fc.Cylinder(radius=1, length=np.inf, axis="y", center=(0, 0, -depth), body="body")
    outputs = {"hx": fc.Leakage(points=points, component="x"), "hz": fc.Leakage(points=points, component="z")}
    case = one_body(fc.Plate(material="iron"), mu_r, (100, 0, 0), outputs, flaws={"hole": hole})
    return case, {"hx": leakage.real, "hz": -leakage.imag}


def box_magnet(size, rotate=None):
    """With mu_r = 1 the charges are even, and the field on the axis is a difference of solid angles."""
    body = fc.Box(size=vector(size), material="iron", magnetization=(0, 0, 1e5), rotate=rotate)
    (a, b, c), axis = np.array(size) / 2, body.rotation()[:, 2]
    heights = np.array([0, 0.5, 1.5, 4]) * c

    def face(z):
        return np.arctan(a * b / (z * np.sqrt(a * a + b * b + z * z))) / np.pi

    truth = {"h": 1e5 * (face(heights - c) - face(heights + c))}
    return one_body(body, 1, (0, 0, 0), {"h": h_along(axis, np.outer(heights, axis))}), truth


def family(seed, count):
    """Seeded cases of every kind above, each with a tolerance of its own."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def turned():
        return fc.Rotation(axis=vector(random.normal(size=3)), degrees=random.uniform(0, 180))

    def field():
        return 100 * random.normal(size=3)

    def mu_r():
        return between(1.5, 1e6)

    def spheroid():
        rotate = turned()
        return ellipsoid((1, 1, between(0.2, 8)), mu_r(), 50 * rotate.matrix()[:, 2], rotate, reach=between(1.1, 3))

    kinds = [
        (lambda: ellipsoid([between(0.1, 10)] * 3, mu_r(), field(), center=field(), reach=between(1.1, 3)), 3e-4),
        (spheroid, 3e-4),
        (lambda: hollow_sphere(random.uniform(0.3, 0.95), mu_r(), field()), 3e-4),
        (lambda: endless_tube(random.choice([0, 0.5, 0.9]), mu_r(), random.uniform(0, 3)), 3e-4),
        (lambda: coil_over_half_space(mu_r(), between(0.2, 2), inner_radius=1, outer_radius=between(1.1, 3)), 1e-3),
        (lambda: buried_hole(mu_r(), between(1.2, 4)), 1e-3),
        (lambda: box_magnet([between(0.5, 3) for _ in range(3)], turned()), 5e-3),
        (lambda: ellipsoid([1, between(0.5, 0.9), between(1.2, 3)], mu_r(), field(), turned()), 1e-2),
    ]
    for index in range(count):
        build, tightest = kinds[index % len(kinds)]
        case, truth = build()
        yield case.replace(tolerance=between(tightest, 3e-2)), truth
