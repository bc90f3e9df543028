"""The section on linear magnetostatics: that it is complete, and that its measurements measure what they say."""

import math
import re
from pathlib import Path

import pytest
from scipy.optimize import brentq

import fluxcheck as fc
from compare.claims import Figure
from compare.claims.catalogue import select
from compare.claims.linear import cases, permeability, walls

IDS = """core-field-bie core-field-dipole core-field-uniform core-field-polynomial rosenblatt rosenblatt-variants
table-3-1 mu-plateau coil-diameter uniform-charge crack-formulas field-averaging reciprocity core-tuning ring-gain
tube-demag tube-profile tube-mu-plateau gap-strip gap-filament"""
TABLE = Path(__file__).parents[2] / "docs" / "claims" / "linear.md"


def published_verdicts():
    return dict(re.findall(r"^\| `([\w-]+)` .* \*\*(\w+)\*\*", TABLE.read_text(encoding="utf-8"), re.MULTILINE))


def test_every_claim_is_measured_and_in_the_published_table():
    claims = select(fc.Claim, ["linear"])
    assert {claim.id for claim in claims} == set(IDS.split()) == set(published_verdicts())
    assert all(claim.measure and claim.measures and claim.assumptions for claim in claims)


def test_figures_are_found_however_their_names_are_spelt():
    found = select(Figure, ["A 2.5", "a3.7", "A-3.17", "A3.24", "m1", "M2"])
    assert [figure.id for figure in found] == ["A2.5", "A3.7", "A3.17", "A3.24", "M1", "M2"]


def test_the_gap_claims_measure_the_centre_line_at_the_stated_height():
    def exact(height):
        return 1 / brentq(lambda t: t - math.atanh(1 / t) - math.pi * height, 1.1, 10)

    found = fc.judge_claims("gap-strip", "gap-filament")
    assert found["gap-strip"].trial.measured.value == pytest.approx(2 / math.pi * math.atan(2) / exact(0.25) - 1)
    assert found["gap-filament"].trial.measured.value == pytest.approx(2 / math.pi / exact(0.5) - 1)


def test_the_true_shape_permeability_of_a_weak_rod_is_that_of_its_end_charges():
    """Those of a uniform M, which draw 1 - length / hypot(length, diameter) of it through a thin rod's middle."""
    shape = cases.true_shape_permeability(cases.rod(10, 0.5), 1.001, 1e-8, "bie")
    assert 1 / shape.value == pytest.approx(1 - 10 / math.hypot(10, 1), rel=0.02)


def test_a_short_tight_coil_links_all_of_the_central_flux():
    assert permeability.true_linked_share(20.0, 0.05, 0.055).value == pytest.approx(1, abs=0.01)


def test_a_nearly_closed_crack_carries_the_plates_own_magnetization():
    charge = walls.wall_charge((1e-5, 2.0, 0.5), 0).value
    assert charge == pytest.approx((cases.STEEL - 1) * cases.APPLIED, rel=0.02)


@pytest.mark.validation
def test_the_published_verdicts_are_current():
    found = fc.judge_claims("linear", vary=False)
    assert {name: judgement.verdict for name, judgement in found.items()} == published_verdicts()
