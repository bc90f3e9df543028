"""The fluxgate: a 100-point transfer curve once the linkage is known, and the check from a crack to volts."""

import numpy as np

from benchmarks.measure import example, report, timed
from bie.fluxgate.linkage import Linkages
from bie.fluxgate.measurement import Measurement, Plan
from bie.fluxgate.tabulation import Tabulation
from compare.budget import Budget
from compare.run import check
from compare.solvers import find_solver
from problem.outputs.signal import FluxgateSignal

FIELDS = np.linspace(-8000, 8000, 100)  # A/m: far into the curve's bend on either side
OPEN = {"current": 0.6, "voltage": None, "resistance": None, "load_resistance": None}
CIRCUITS = {"current drive, open": OPEN, "voltage drive, load": {}, "the same with hysteresis": {"coercivity": 100.0}}


def transfer_curves() -> None:
    case = example("fluxgate")
    for label, changes in CIRCUITS.items():
        probe = case.outputs["signal"].probe.replace(**changes)
        table = Tabulation(Linkages(case, probe, find_solver("bie"), level=0))
        output = FluxgateSignal(probe=probe, fields=FIELDS.tolist())
        fluxgate = Measurement(output, table, case.tolerance).fluxgate(0, Plan())
        run = timed(fluxgate.transfer_curve, FIELDS, repeats=3)
        report(f"100-point transfer curve, {label}", f"{run.seconds:.2f} s", "2 s", run.seconds <= 2)


def crack_to_volts() -> None:
    run = timed(lambda: check(example("crack-to-volts"), budget=Budget(seconds=3600)))
    scan = run.value["scan"]
    bars = ", ".join(f"{name} {estimate.relative_uncertainty:.1%}" for name, estimate in scan.estimates.items())
    figure = f"{scan.discrepancy:.2%}, {run.seconds:.0f} s"
    report(f"crack to volts, error bars {bars}", figure, "agree to 2 %", run.value.verdict == "agree")


if __name__ == "__main__":
    transfer_curves()
    crack_to_volts()
