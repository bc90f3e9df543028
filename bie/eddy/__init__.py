"""Eddy currents by integral equations and transforms."""

from problem.methods import Method

METHODS = {
    "boundary": Method(
        "bie.eddy.solution:solve_in_space", "at a frequency: the 3D boundary equations, with no shortcut"
    ),
    "ac-collocation": Method(
        "bie.eddy.sheets.solution:SheetSolution", "sheets of current and charge (thesis 2.14, 2.17)"
    ),
    "ac-averaged": Method(
        "bie.eddy.sheets.solution:AveragedSolution", "as ac-collocation, for panels wider than the skin"
    ),
    "image": Method(
        "bie.eddy.image:ImageSolution", "at a frequency: plates as perfect conductors (slit-sensor paper, 16-17)"
    ),
    "sandovskii": Method(
        "bie.eddy.sandovskii:as_printed", "the current through a flaw's outline (Sandovskii 2016, 10-11)"
    ),
    "sandovskii-sine": Method("bie.eddy.sandovskii:corrected", "the same with the weight sin for the printed sin^2"),
}
