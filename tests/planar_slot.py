"""NGSolve's values for the example `planar-slot`, to which both solvers are held."""

import pytest

planar_slot_references = pytest.mark.parametrize(
    ("frequency", "leakage", "in_slot"),
    [
        (100, 425.65 + 36.30j, 4080.9 - 424.8j),
        (1000, 501.38 + 13.99j, 3330.9 - 577.8j),
        (5000, 487.66 - 42.33j, 2724.1 - 548.0j),
    ],
)
