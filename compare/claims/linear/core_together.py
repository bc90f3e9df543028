"""Whether any one setting gives all four of the thesis's figures for wound cores. This is a search, and no evidence."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from compare.claims import Impossible, Range, Table, Uncertain, figure, figure_text
from compare.claims.linear import wound_readings as readings
from compare.claims.linear.core_maps import PERMEABILITIES, SATURATIONS, saturating
from compare.claims.linear.wound import ALL_POINTS, MATERIALS, Points, Specimen, possible_specimens, specimens
from compare.claims.linear.wound_models import Model, Quartic, SecondKind, TwoPoles, UniformCore, errors_of
from compare.claims.wording import choice_text

MODELS = ("second-kind equation", "two poles", "uniform core", "polynomial profile")
PUBLISHED = (readings.SECOND_KIND.high, readings.TWO_POLES.low, readings.UNIFORM.high, readings.QUARTIC.high)
LIMITS = (readings.SECOND_KIND, readings.TWO_POLES, readings.UNIFORM, readings.QUARTIC)


class Outcome(NamedTuple):
    """One model's figure under one reading."""

    reading: str
    figure: float
    gap: float  # from the published figure
    is_met: bool


class Candidate(NamedTuple):
    """One experiment, with each model's outcome under every reading that is its own."""

    experiment: str
    outcomes: tuple[list[Outcome], ...]

    @property
    def nearest(self) -> list[Outcome]:
        return [min(each, key=attrgetter("gap")) for each in self.outcomes]

    @property
    def gap(self) -> float:
        return max(outcome.gap for outcome in self.nearest)

    @property
    def limits_met(self) -> int:
        return sum(any(outcome.is_met for outcome in each) for each in self.outcomes)


def _cores() -> Iterator[tuple[str, list[Specimen]]]:
    for name, clearance in product(MATERIALS, readings.CLEARANCE.choices):
        try:
            yield f"{name}, wound with a gap of {clearance:g} mm", possible_specimens(name, clearance)
        except Impossible:
            continue
    for permeability, (tesla, saturation) in product(PERMEABILITIES, SATURATIONS.items()):
        name = f"a material of initial permeability {permeability:,g} that saturates at {tesla}"
        yield name, specimens(saturating(permeability, saturation))


def _outcomes(
    index: int,
    models: Mapping[str, Model],
    statistic: Callable[[Uncertain], Uncertain],
    cores: list[Specimen],
    points: Points,
) -> list[Outcome]:
    found, limit = [], LIMITS[index]
    for reading, model in models.items():
        errors = errors_of(model, cores, points)
        value = statistic(errors)
        is_met = _holds(limit, value) and _holds(readings.ROUGH, readings.mean_size(errors))
        found.append(Outcome(reading, float(value.value), abs(float(value.value) - PUBLISHED[index]), is_met))
    return found


def _holds(limit: Range, value: Uncertain) -> bool:
    return limit.judge(value) == "holds"


@cache
def candidates() -> list[Candidate]:
    """The two simple models share their magnetisation, as they would in one piece of work."""
    schemes = {choice_text(readings.SCHEME, one): SecondKind(one) for one in readings.SCHEME.choices}
    profiles = {choice_text(readings.PROFILE, one): Quartic(one) for one in readings.PROFILE.choices}
    found = []
    for (name, cores), points in product(_cores(), ALL_POINTS):
        first = _outcomes(0, schemes, readings.mean_size, cores, points)
        last = [
            outcome._replace(reading=f"{outcome.reading}; {word} error")
            for word, statistic in (("largest", readings.largest_size), ("mean", readings.mean_size))
            for outcome in _outcomes(3, profiles, statistic, cores, points)
        ]
        where = (
            f"points {choice_text(readings.DISTANCE, points.distance)} away, "
            f"{'on the axis' if points.layout == 'axis' else 'around the core'}"
        )
        for m, equation in product(readings.SHAPE.choices, readings.STRENGTH.choices):
            strength = f"m {choice_text(readings.SHAPE, m)}, in eq. {equation}"
            poles = {
                f"poles {choice_text(readings.POLE_DISTANCE, each)} apart": TwoPoles(m, equation, each)
                for each in readings.POLE_DISTANCE.choices
            }
            second = _outcomes(1, poles, Uncertain.mean, cores, points)
            third = _outcomes(2, {strength: UniformCore(m, equation)}, Uncertain.mean, cores, points)
            found.append(Candidate(f"{name}; {where}; {strength}", (first, second, third, last)))
    return found


def summary() -> str:
    found = candidates()
    within = sum(candidate.limits_met == len(MODELS) for candidate in found)
    nearest = min(found, key=attrgetter("gap"))
    among = "is one" if nearest.limits_met == len(MODELS) else "is not one"
    return (
        f"Does one setting give all four published values of section 3.5 together? We searched {len(found):,} "
        f"combinations of material, winding, points at any distance, and magnetisation. In {within} of them, each "
        "model has a reading whose error does not exceed the published one. The combination that comes closest to "
        f"the four values themselves, below, {among} of those, and misses one value by "
        f"{figure_text(100 * nearest.gap, '')} percentage points. It was found by search, so it is a reconstruction, "
        "not evidence of what was done."
    )


def reconstruction() -> Table:
    nearest = min(candidates(), key=attrgetter("gap"))
    rows = [
        [model, figure_text(published), figure_text(outcome.figure), outcome.reading]
        for model, published, outcome in zip(MODELS, PUBLISHED, nearest.nearest, strict=True)
    ]
    return Table(
        ["model", "published error", "computed error", "reading"],
        rows,
        caption=f"The nearest setting, a reconstruction: {nearest.experiment}.",
    )


together = figure(
    "core-field-together", "The thesis's four figures for wound cores, and the nearest that a search finds."
)(reconstruction)
