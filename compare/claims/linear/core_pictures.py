"""A wound core of steel 20 in pictures: its magnetisation, and its field by the thesis's models."""

import numpy as np

from compare.claims import Curve, Mark, Plot, Uncertain, figure, solved
from compare.claims.linear.wound import (
    DISTANCES,
    FIRST,
    STATIONS,
    STEEL_20,
    TIGHT,
    Points,
    Specimen,
    central_state,
    possible_specimens,
    true_profile,
)
from compare.claims.linear.wound_models import (
    Model,
    Quartic,
    SecondKind,
    TwoPoles,
    UniformCore,
    as_places,
    errors_of,
    quartic_profile,
    sliced,
)
from compare.claims.linear.wound_readings import SECOND_KIND, UNIFORM, mean_size
from problem.outputs.fields import H
from problem.schema import MU0, Array

CORE = Specimen(FIRST, STEEL_20)
THE_CORE = (
    "The 82 mm core is the first of table 3.1, 82 × 4.5 × 0.25 mm with 40 ampere-turns, in steel 20; its middle "
    "carries 0.47 T."
)
HEIGHT = 10.0
MODELS: dict[str, Model] = {
    "second kind, mean over panels": SecondKind(),
    "second kind, panel centres": SecondKind("regularized"),
    "polynomial profile": Quartic(),
    "two poles": TwoPoles("coil", "3.2", 1.0),
    "uniform core": UniformCore("coil", "3.2"),
}


@figure("A3.7", "Magnetisation along the core, which the thesis draws as an equal sheet current.", [THE_CORE])
def sheet_current() -> Plot:
    along, (x, by_slices) = np.linspace(0, 1, 101), sliced(CORE)
    true, half = true_profile(CORE, "fem"), slice(len(x) // 2, None, 4)
    curves = [Curve("eq. 3.21", 2 * x[half] / FIRST[0], by_slices[half] / by_slices.max())]
    for label, reading in (("eq. 3.20 fitted to it", "3.21"), ("eq. 3.20 with Burtsev's coefficients", "Burtsev")):
        profile = quartic_profile(reading, CORE)
        curves.append(Curve(label, along, profile(along) / profile(0), "dashed"))
    curves.append(Curve("finite elements", STATIONS, true / true[0], "points"))
    marks = [Mark("end of the winding", CORE.winding / FIRST[0])]
    return Plot("distance from the middle, in half-lengths", "magnetisation $M / M_0$", curves, marks=marks)


@figure(
    "core-field",
    "The field of a wound core by the thesis's models, and their errors over the three cores of table 3.1 at six "
    "points around each.",
    [
        THE_CORE,
        "The two poles lie at the core's ends. They and the uniform core take their strength from eq. 3.2, with $m$ "
        "refined from the solved core: the reading that suits them best.",
    ],
)
def field_along_the_core() -> list[Plot]:
    def line(x: Array) -> Array:
        return np.column_stack([x, 0 * x, 0 * x + HEIGHT])

    x, few = np.linspace(0, 70, 141), np.linspace(0, 70, 15)
    true = solved(CORE.case({"h": H(points=line(few).tolist(), component="z")}), tolerance=0.01)["h"]
    fields = [Curve(label, x, model.field(CORE, as_places(line(x)))[:, 2]) for label, model in MODELS.items()]
    above = Plot(
        "distance $x$ from the middle, mm",
        "$H_z$, A/m",
        [*fields, Curve("finite elements", few, true, "points")],
        "steel 20, 10 mm above the 82 mm core",
        marks=[Mark("end of the core", FIRST[0] / 2)],
    )
    return [above, *map(errors_against_distance, ("steel, constant μ = 400", "steel 20", "permalloy"))]


def errors_against_distance(material: str) -> Plot:
    cores = possible_specimens(material, TIGHT)
    curves = [
        Curve(
            "",
            DISTANCES,
            Uncertain.stack(mean_size(errors_of(model, cores, Points("around", each))) for each in DISTANCES),
            "joined",
            label,
        )
        for label, model in MODELS.items()
    ]
    return Plot(
        "distance from the core, in core lengths",
        "mean size of the error of $|H|$",
        curves,
        f"{material}; at most {MU0 * max(sum(central_state(core)) for core in cores):.2f} T",
        log_x=True,
        log_y=True,
        percent=True,
        band=(SECOND_KIND.high, UNIFORM.high),
        band_label="the thesis's figures, 2.4 to 6.1 %",
    )
