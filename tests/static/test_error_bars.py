"""Error bars cover the truth, and are not much wider than they need to be."""

import numpy as np
import pytest

import fluxcheck as fc
from tests.static.checks import both_solvers, errors_and_bars
from tests.static.exact import family
from tests.static.inspections import finest, inspections

HELD_OUT = 20270102, 20270103, 20270104  # nothing was chosen on these seeds; take new ones after changing a bar's rule


@both_solvers
@pytest.mark.parametrize(("seed", "count"), [(2021, 40), pytest.param(HELD_OUT[0], 80, marks=pytest.mark.validation)])
def test_seeded_family(solver, seed, count):
    rows = [
        (*row, case.tolerance) for case, truth in family(seed, count) for row in errors_and_bars(case, truth, solver)
    ]
    error, bar, covered, tolerance = map(np.array, zip(*rows, strict=True))
    width = np.median(bar / np.maximum(error, 1e-300))
    print(f"{solver}: {covered.sum()} of {len(rows)} outputs covered; the median bar is {width:.1f} times the error")
    print(f"the median bar is {np.median(bar / tolerance):.2f} of the tolerance")
    assert covered.mean() >= 0.95
    assert (error <= tolerance).all()
    assert np.median(bar / np.maximum(10 * error, tolerance / 10)) < 1  # a bar far below the tolerance costs nothing


@pytest.mark.validation
def test_seeded_pits_cracks_and_probes():
    """An output counts if the truth is known three times better than its bar."""
    ratios, covered = {"bie": [], "fem": []}, {"bie": [], "fem": []}
    for case in (case for seed in HELD_OUT for case in inspections(seed, 24)):
        results = {solver: fc.solve(case, solver, budget=fc.Budget(seconds=40)) for solver in ratios}
        for name, truth in finest(case).items():
            for solver, result in results.items():
                estimate = result[name][solver]
                error = abs(estimate.value - truth.value)
                if truth.uncertainty.max() < estimate.uncertainty.max() / 3 and np.isfinite(estimate.uncertainty).all():
                    ratios[solver].append(estimate.uncertainty.max() / error.max())
                    covered[solver].append((error <= estimate.uncertainty).all())
                    print(f"{solver}, {estimate.route.formulation}: {ratios[solver][-1]:.2f}", flush=True)
    for solver, each in covered.items():
        print(f"{solver}: {sum(each)} of {len(each)} covered; median bar over error {np.median(ratios[solver]):.1f}")
    both = covered["bie"] + covered["fem"]
    print(f"both: the median bar is {np.median(ratios['bie'] + ratios['fem']):.2f} times the error")
    assert len(both) >= 120 and np.mean(both) >= 0.98


@pytest.mark.validation
@pytest.mark.parametrize("seed", [20261231, 20270101])
def test_a_cored_probe_whose_coarsest_errors_cancel_is_covered(seed):
    case = list(inspections(seed, 9))[-1]
    found, truth = fc.solve(case, "bie"), fc.solve(case, "fem", tolerance=2e-4)
    for name in case.outputs:
        assert abs(found[name]["bie"].value - truth[name]["fem"].value) <= found[name]["bie"].uncertainty
