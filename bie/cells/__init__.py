"""The thesis's cells of constant magnetisation, and its models of a U-yoke."""

from problem.methods import Method

METHODS = {
    "cells": Method("bie.cells.solution:solve", "boxes of constant M, by relaxation (thesis 2.6, 2.19, 3.35-3.36)"),
    "surface-layer": Method("bie.cells.solution:solve_surface_layer", "as cells, but only those lining a flaw respond"),
    "demagnetizing-factors": Method(
        "bie.cells.solution:solve_remanent", "as cells, then remanence from each cell's factors (thesis 2.9-2.11)"
    ),
    "yoke-circuit": Method("bie.cells.yoke:solve", "a yoke's flux from its mirror-image circuit (Bezkorovainyi 14)"),
}
