"""Everything that `fluxcheck` exports. A name here is a promise; all else may change."""

from compare.baseline import BaselineReport, assert_baseline, baseline_cases, check_baseline, save_baseline
from compare.refinement import Budget
from compare.report import write_fields, write_report
from compare.results import Estimate, OutputResult, Result
from compare.run import check, solve
from compare.sweep import sweep
from fluxcheck.examples import example
from problem.case import Case, Remanence
from problem.casefile import load_case
from problem.errors import InputError, SolveError, Unsupported
from problem.imported.body import MeshBody
from problem.materials import Arctan, BHTable, HardenedSteel, Linear, LowCarbonSteel, Melgui, Permalloy
from problem.outputs.base import Reference
from problem.outputs.eddy import CurrentDensity, FlawImpedance, ImpedanceChange
from problem.outputs.fields import B, FlawFlux, Flux, H, Leakage, Linkage, MeanMagnetization, SectionB
from problem.shapes import Box, Cylinder, Ellipsoid, Plate, Ring, Rotation, Sphere, Yoke
from problem.solver import Reading, Solution, Solver
from problem.sources import Coil, Uniform, Wire

__all__ = [
    "Arctan",
    "B",
    "BHTable",
    "BaselineReport",
    "Box",
    "Budget",
    "Case",
    "Coil",
    "CurrentDensity",
    "Cylinder",
    "Ellipsoid",
    "Estimate",
    "FlawFlux",
    "FlawImpedance",
    "Flux",
    "H",
    "HardenedSteel",
    "ImpedanceChange",
    "InputError",
    "Leakage",
    "Linear",
    "Linkage",
    "LowCarbonSteel",
    "MeanMagnetization",
    "Melgui",
    "MeshBody",
    "OutputResult",
    "Permalloy",
    "Plate",
    "Reading",
    "Reference",
    "Remanence",
    "Result",
    "Ring",
    "Rotation",
    "SectionB",
    "Solution",
    "SolveError",
    "Solver",
    "Sphere",
    "Uniform",
    "Unsupported",
    "Wire",
    "Yoke",
    "assert_baseline",
    "baseline_cases",
    "check",
    "check_baseline",
    "example",
    "load_case",
    "save_baseline",
    "solve",
    "sweep",
    "write_fields",
    "write_report",
]
