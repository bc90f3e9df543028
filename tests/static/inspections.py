"""Seeded pits, cracks and probes. They have no closed form, so the truth is a far finer solve."""

import numpy as np

import fluxcheck as fc
from bie.static.turned.solution import TurnedSolution
from tests.static.exact import vector

FINER = 30  # than the case's tolerance
TRUTH_SECONDS = 12


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]


def in_plate(flaw, material, sources, outputs, thickness=6.0, bodies=None, **more):
    return fc.Case(
        length_unit="mm",
        materials={"metal": material, **more.pop("materials", {})},
        bodies={"plate": fc.Plate(thickness=thickness, material="metal"), **(bodies or {})},
        flaws={"flaw": flaw} if flaw else {},
        sources=sources,
        outputs=outputs,
        **more,
    )


def leakage(dice, span):
    points = [(float(x), 0.0, dice.between(0.6, 1.5)) for x in span * np.array([0, 0.4, 0.9, 1.5])]
    return {component: fc.Leakage(points=points, component=component) for component in ("x", "z")}


def round_flaw(dice, face):
    radius, depth = dice.between(1.5, 4), dice.between(0.8, 1.5)
    placed, inwards = {"body": "plate"}, -1 if face == 0 else 1
    kind = dice.pick("sphere", "cylinder", "cone")
    if kind == "sphere":
        return fc.Sphere(radius=radius, center=(0, 0, face + inwards * (depth - radius)), **placed)
    middle = (0, 0, face + inwards * depth / 2)
    if kind == "cylinder":
        return fc.Cylinder(radius=radius, length=depth, center=middle, **placed)
    return fc.Cone(radius=radius, top_radius=radius / 2, length=depth, center=middle, axis=(0, 0, inwards), **placed)


def pit(dice):
    along = {"applied": fc.Uniform(h=(1000, 0, 0))}
    return in_plate(round_flaw(dice, dice.pick(0, -6)), fc.Linear(mu_r=dice.between(20, 2000)), along, leakage(dice, 4))


def conductor(dice, skin_depth):
    mu_r, conductivity = dice.pick((1.0, 2e7), (dice.between(20, 300), 5e6))
    frequency = 1 / (np.pi * 4e-7 * np.pi * mu_r * conductivity * (1e-3 * skin_depth) ** 2)
    return fc.Linear(mu_r=mu_r, conductivity=conductivity), float(frequency)


def slanted_crack(dice, alternating=False):
    """Endless, so that its truth is cheap however tight it is."""
    depth, slant = dice.between(0.8, 3), fc.Rotation(axis=(0, 1, 0), degrees=dice.random.uniform(-40, 40))
    crack = fc.Box(size=(depth * dice.between(0.01, 0.3), np.inf, 2 * depth), rotate=slant, body="plate")
    metal, frequency = (
        conductor(dice, dice.between(0.5, 3)) if alternating else (fc.Linear(mu_r=dice.between(20, 2000)), None)
    )
    return in_plate(crack, metal, {"applied": fc.Uniform(h=(1000, 0, 0))}, leakage(dice, depth), frequency=frequency)


def coil(dice):
    inner, length = dice.between(1, 2.5), dice.between(1, 3)
    place = (0, 0, length / 2 + dice.between(0.3, 1))
    return fc.Coil(
        inner_radius=inner,
        outer_radius=inner * dice.between(1.3, 2),
        length=length,
        center=place,
        turns=100,
        current=0.01,
    )


def cored_probe(dice):
    """Over the middle of a pit."""
    (metal, frequency), probe = conductor(dice, dice.between(0.5, 2)), coil(dice)
    core = fc.Cylinder(radius=0.8 * probe.inner_radius, length=probe.length, center=probe.center, material="ferrite")
    moving = {"coil": "probe", "carries": ["core"]}
    outputs = {"change": {"quantity": "impedance_change", **moving}, "signal": {"quantity": "flaw_impedance", **moving}}
    ferrite = {"ferrite": fc.Linear(mu_r=dice.between(50, 2000))}
    return in_plate(
        round_flaw(dice, 0),
        metal,
        {"probe": probe},
        outputs,
        bodies={"core": core},
        materials=ferrite,
        frequency=frequency,
    )


def scan_over_slot(dice):
    depth, (metal, frequency) = dice.between(0.8, 2), conductor(dice, dice.between(1, 2))
    slot = fc.Box(size=(dice.between(3, 6), dice.between(0.3, 1), 2 * depth), body="plate")
    offsets = [vector((x, 0, 0)) for x in (0, 1.5, 3)]
    outputs = {"signal": {"quantity": "flaw_impedance", "coil": "probe", "offsets": offsets}}
    return in_plate(slot, metal, {"probe": coil(dice)}, outputs, frequency=frequency)


KINDS = [
    (pit, 5e-3),
    (slanted_crack, 2e-3),
    (cored_probe, 5e-3),
    (pit, 5e-3),
    (lambda dice: slanted_crack(dice, alternating=True), 5e-3),
    (scan_over_slot, 3e-2),
]


def inspections(seed, count):
    dice = Dice(seed)
    for index in range(count):
        build, tightest = KINDS[index % len(KINDS)]
        yield build(dice).replace(tolerance=dice.between(tightest, 5e-2))


def finest(case):
    """Each output's estimate by whichever solver gets the narrower bar, in the time allowed."""
    finer, budget = case.tolerance / FINER, fc.Budget(seconds=TRUTH_SECONDS)
    if TurnedSolution.of(case, 0):  # its first bar is often far within any tolerance, and further levels are cheap
        return {name: output["bie"] for name, output in fc.solve(case, tolerance=5e-6, budget=budget).outputs.items()}
    results = {solver: fc.solve(case, solver, tolerance=finer, budget=budget) for solver in ("bie", "fem")}
    both = {name: [result[name][solver] for solver, result in results.items()] for name in case.outputs}
    return {name: min(each, key=lambda estimate: estimate.relative_uncertainty) for name, each in both.items()}


def turned_parts(seed, count):
    """Bodies of revolution in a slanted field, some with a flaw or a neighbour, read near their edges and inside."""
    dice = Dice(seed)
    for _ in range(count):
        radius, length, iron = dice.between(0.5, 3), dice.between(0.3, 12), {"material": "iron"}
        body = dice.pick(
            fc.Cylinder(radius=radius, length=length, **iron),
            fc.Cylinder(radius=radius, inner_radius=radius * dice.between(0.3, 0.98), length=length, **iron),
            fc.Cone(radius=radius, top_radius=radius * dice.pick(0, 0.4), length=length, **iron),
        )
        below = -length / 2 - dice.pick(0, dice.between(0.01, 1))
        disc = fc.Cylinder(radius=1.3 * radius, length=1, center=(0, 0, below - 0.5), **iron)
        groove = fc.Torus(
            radius=radius, tube_radius=0.1 * min(radius, length), center=(0, 0, -0.45 * length), body="body"
        )
        points = [(0, 0, length / 2 + dice.between(0.05, 1)), (radius + dice.between(0.05, 1), 0.1, -0.4 * length)]
        yield fc.Case(
            length_unit="mm",
            materials={"iron": fc.Linear(mu_r=dice.between(1.5, 1e5))},
            bodies=dice.pick({"body": body}, {"body": body, "disc": disc}),
            flaws=dice.pick({}, {"groove": groove}),
            sources={"applied": fc.Uniform(h=vector(100 * dice.random.normal(size=3)))},
            outputs={
                "outside": fc.H(points=points, component=(1, 0, 1)),
                "middle": fc.B(points=[(0.1 * radius, 0, 0)], component=(1, 0, 1)),
                "m": fc.MeanMagnetization(body="body", component=(1, 0, 1)),
            },
        )
