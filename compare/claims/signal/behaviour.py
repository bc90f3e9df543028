"""What the thesis says of the signal against the drive current and the measured field's frequency."""

from dataclasses import replace

import numpy as np

from bie.fluxgate.instrument import Fluxgate
from bie.fluxgate.state import SteadyState
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_least,
    at_most,
    claim,
    range_held,
    relative_error,
)
from compare.claims.signal.ribbons import (
    FREQUENCY,
    PICKUP_REACTANCE,
    PROBE,
    SHAPE,
    amplitude,
    field_meter,
    ribbon,
    sensitivity,
)

RATIOS = np.array([0.1, 0.2, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8])  # at 1 the sidebands of two harmonics coincide
LEVEL = at_most(0.05)
GENERATOR = "the generator's resistance over the drive windings' reactance; None is a current drive"


def alternating(fluxgate: Fluxgate) -> list[SteadyState]:
    """The response to a weak field at each of `RATIOS` times the drive's frequency."""
    circuits = [fluxgate.circuit.replace(field_frequency=float(ratio * FREQUENCY)) for ratio in RATIOS]
    return [replace(fluxgate, circuit=circuit).weak_response(4) for circuit in circuits]


@claim(
    "ac-rolloff",
    source="A conclusion 5",
    statement="Even harmonics stay level until the measured field's frequency reaches 0.8 of the drive's.",
    claimed=LEVEL,
    measures="the largest change of the second or fourth harmonic from its value in a steady field, up to 0.8",
    assumptions=[
        PROBE,
        "An alternating field splits each harmonic into two sidebands; its amplitude is the peak of their envelope.",
        "'Level' is taken as within 5 %. The drive is twice what begins to saturate the cores.",
        Assumed("generator", 3.0, (0.5, None), GENERATOR),
        Assumed("load", 10.0, (1.0, 0.1, None), "the load's resistance over the pickup's reactance; None is open"),
    ],
)
def ac_rolloff(generator: float | None, load: float | None) -> Finding:
    fluxgate = field_meter(2.0, generator=generator, load_resistance=load and load * PICKUP_REACTANCE)
    steady, states = fluxgate.weak_response(4), alternating(fluxgate)
    changes = {
        order: relative_error(Uncertain.stack(amplitude(state, order) for state in states), amplitude(steady, order))
        for order in (2, 4)
    }
    worst = Uncertain.stack(abs(Uncertain.stack(pair)).max() for pair in zip(*changes.values(), strict=True))
    curves = [Curve(f"harmonic {order}", RATIOS, change, "joined") for order, change in changes.items()]
    return Finding(
        worst[RATIOS <= 0.8].max(),
        Plot("field's frequency / drive's", "change from a steady field", curves, percent=True, band=(-0.05, 0.05)),
        [Part("change of the second harmonic at 1.2", changes[2][np.searchsorted(RATIOS, 1.2)])],
        range_held("frequency ratio", RATIOS, worst, LEVEL),
        ["With an open output one sideband grows by what the other loses, so nothing sets in at 0.8."],
    )


@claim(
    "best-drive",
    source="A 1.1.1",
    statement="The signal has a maximum over the drive current, and falls on either side of it.",
    claimed=at_least(0.05),
    measures="the smaller fall of the second harmonic from its maximum to the ends of 0.25-16 saturating currents",
    assumptions=[
        PROBE,
        "A fall of 5 % is taken as a clear maximum. The output is open.",
        Assumed("shape", SHAPE, (30.0, 3000.0), "the shape permeability"),
        Assumed("generator", None, (3.0,), GENERATOR),
        Assumed("coercivity", 0.0, (200.0,), "the cores' coercivity, in A/m"),
    ],
)
def best_drive(shape: float, generator: float | None, coercivity: float) -> Finding:
    core, drives = ribbon(shape), np.geomspace(0.25, 16, 25)
    signal = Uncertain.stack(
        sensitivity(field_meter(drive, core, generator, coercivity=coercivity)) for drive in drives
    )
    best = int(signal.value.argmax())
    curve = Curve("second harmonic", drives, 1e3 * signal, "joined")
    return Finding(
        1 - signal[[0, -1]].max() / signal.max(),
        Plot("peak drive current / saturating current", "sensitivity, mV/(A/m)", [curve], log_x=True),
        [Part("best current over the saturating one", Uncertain(drives[best], np.gradient(drives)[best]), unit="")],
    )
