"""Quick cases that between them take every kind of route. They lie off the origin and askew, so that bugs show."""

from math import inf

import fluxcheck as fc
from tests.signal.cases import probe_case

ASKEW = fc.Rotation(axis=(1, 2, 3), degrees=35)
TILTED = fc.Rotation(axis="y", degrees=25)
IRON, STEEL, BRASS = fc.Linear(mu_r=30), fc.LowCarbonSteel(), fc.Linear(mu_r=3, conductivity=1e7)
PLATE = fc.Plate(thickness=3, center=(0, 0, 1), material="m")
SLOT = {"slot": fc.Box(size=(0.6, inf, 2), center=(0.5, 0, 1), body="plate")}
ROUND_COIL = {"inner_radius": 1.2, "outer_radius": 1.7, "length": 2, "turns": 50}


def _case(material, bodies, sources, outputs, **more):
    return fc.Case(
        length_unit="mm",
        tolerance=0.05,
        materials={"m": material},
        bodies=bodies,
        sources=sources,
        outputs=outputs,
        **more,
    )


def _field(*h):
    return {"applied": fc.Uniform(h=h)}


def _leakage():
    return {"leak": fc.Leakage(points=[(0, 0, 2), (1.5, 0, 2.2)], component=(1, 0, 0.5))}


def turned_magnet():
    bar = fc.Box(size=(3, 2, 1.5), center=(4, -1, 2), rotate=ASKEW, magnetization=(2e3, 0, 0), material="m")
    outputs = {
        "m": fc.MeanMagnetization(body="bar", component=(1, 0.5, 0.2)),
        "h": fc.H(points=[(1, -2, 3.5)], component=(1, 1, -1)),
    }
    return _case(IRON, {"bar": bar}, _field(300, 100, 200), outputs)


def wound_bars():
    """A mirror swaps two bars and their coils, which carry different currents."""
    bodies, sources = {}, {}
    for name, x, current in (("left", -1, 1.0), ("right", 3, 0.3)):
        bodies[name] = fc.Box(size=(1, inf, 4), center=(x, 0, 2), material="m")
        sources[name] = fc.Coil(window=(1.2, inf), thickness=0.4, length=2, turns=20, current=current, center=(x, 0, 2))
    outputs = {"flux": fc.Flux(body="left", normal="z"), "linkage": fc.Linkage(body="right", coil="right")}
    return _case(IRON, bodies, sources, outputs | {"b": fc.B(points=[(0.6, 0, 4.5)], component="x")})


def pitted_plate():
    """Both solvers take it at high order, on mapped meshes."""
    pit = fc.Ellipsoid(semi_axes=(2, 2.3, 2), center=(0.5, 0, 1.8), body="plate")
    return _case(IRON, {"plate": PLATE}, _field(500, 0, 0), _leakage(), flaws={"pit": pit})


def slanted_flaw():
    flaws = {"slot": fc.Box(size=(0.6, inf, 2), center=(0.5, 0, 0.8), rotate=TILTED, body="plate")}
    rod = fc.Cylinder(radius=0.5, inner_radius=0.2, length=inf, axis="y", center=(-1.5, 0, 2), material="m")
    return _case(IRON, {"plate": PLATE, "rod": rod}, _field(500, 0, 2000), _leakage(), flaws=flaws)


def saturating_rod():
    rod = fc.Cylinder(radius=1, length=5, center=(1, 2, 3), rotate=ASKEW, material="m")
    coil = fc.Coil(**ROUND_COIL, current=12, center=(1, 2, 3), rotate=ASKEW)
    return _case(STEEL, {"rod": rod}, {"coil": coil}, {"flux": fc.Flux(body="rod", normal=tuple(ASKEW.matrix()[:, 2]))})


def remanent_slot():
    return _case(STEEL, {"plate": PLATE}, _field(1e4, 0, 0), _leakage(), flaws=SLOT, remanence=fc.Remanence())


def turned_ellipsoid():
    egg = fc.Ellipsoid(semi_axes=(1, 0.8, 1.4), center=(2, 1, -1), rotate=ASKEW, material="m")
    field = (ASKEW.matrix() @ (0, 0, 100)).tolist()
    return _case(IRON, {"egg": egg}, _field(*field), {"m": fc.MeanMagnetization(body="egg", component=field)})


def wire_beside_bar():
    bar = {"bar": fc.Box(size=(2, inf, 1), center=(1, 0, 1), material="m")}
    wire = {"wire": fc.Wire(center=(2, 0, 3), width=0.5, current=2)}
    return _case(BRASS, bar, wire, {"h": fc.H(points=[(0, 0, 2)], component=(1, 0, 0.5))}, frequency=3e3)


def ball_in_coil():
    ball = fc.Sphere(radius=1, center=(1, 0, 2.4), material="m")
    coil = fc.Coil(**ROUND_COIL, current=1, center=(1, 0, 2))
    return _case(BRASS, {"ball": ball}, {"coil": coil}, {"z": fc.ImpedanceChange(coil="coil")}, frequency=2e4)


def fluxgate():
    return probe_case().replace(tolerance=0.05)


# The quickest first: a bug is tried on the first ones in which both solvers run its line.
CASES = (
    turned_magnet,
    wound_bars,
    saturating_rod,
    slanted_flaw,
    wire_beside_bar,
    ball_in_coil,
    remanent_slot,
    turned_ellipsoid,
    fluxgate,
    pitted_plate,
)
