"""The five cases, each with one output of one value."""

import fluxcheck as fc
from benchmarks.measure import example


def only(case: fc.Case, name: str) -> fc.Case:
    return case.replace(outputs={"value": case.outputs[name]}, tolerance=0.001)


def slot() -> fc.Case:
    case = example("slot-in-plate")
    near = case.outputs["near_hx"]
    assert isinstance(near, fc.Leakage) and near.reference
    above = fc.Leakage(points=near.points[:1], component="x", reference={"value": near.reference.value[:1]})
    return case.replace(outputs={"value": above}, tolerance=0.001)


def no_symmetry() -> fc.Case:
    """It has no published value, so `truth` takes one from a fine solve."""
    return fc.Case(
        length_unit="mm",
        tolerance=0.001,
        materials={"iron": fc.Linear(mu_r=200)},
        bodies={
            "bar": fc.Box(size=(4, 1.5, 1), material="iron"),
            "block": fc.Box(size=(1.5, 2, 2), center=(3.3, 0.8, 0.6), material="iron"),
        },
        sources={"applied": fc.Uniform(h=(100, 30, -20))},
        outputs={"value": fc.MeanMagnetization(body="bar", component="x")},
    )


def truth(case: fc.Case) -> float:
    reference = case.outputs["value"].reference
    return reference.value[0] if reference else float(fc.solve(case, tolerance=5e-4)["value"]["bie"].value[0])


CASES = {
    "cube": lambda: only(example("cube"), "magnetization"),
    "ribbon": lambda: only(example("ribbon-core"), "magnetization"),
    "slot": slot,
    "no-symmetry": no_symmetry,
    "saturating-bar": lambda: only(example("saturating-bar"), "magnetization"),
}
