"""Shape permeability m of a bar, and the permeability of a core of that shape. Lengths are in any one unit."""

import math

from problem.errors import Unsupported
from problem.schema import MU0

RECTANGLE = 3.6  # Rosenblatt's k for a rectangular section


def shape_permeability(length: float, width: float, thickness: float, winding: float = 0.0) -> float:
    """Rosenblatt's estimate for a bar with a centred winding of this length (Artemenko 2021, eqs. 1.1, 1.3, 3.30).

    The logarithm holds width + thickness; the printed width + length is a misprint, as is 2ac for 4ac in eq. 1.1.
    """
    log_term = math.log(RECTANGLE * length / (width + thickness)) - 1
    if log_term <= 0 or winding >= 2 * length:
        raise Unsupported("Rosenblatt's formula needs a bar that is long against its section and its winding")
    return math.pi * (length**2 - winding**2 / 4) / (4 * width * thickness * log_term)


def short_bar_shape_permeability(length: float, width: float, thickness: float) -> float:
    """1 / N of Artemenko 2021, eq. 1.4, repaired.

    The logarithm takes the whole fraction, 1 is subtracted from it, and "2.4b" is 2.46. Only then is N = 1 for a
    bar of no length, and Rosenblatt's value for a long one.
    """
    slenderness, area = RECTANGLE * length / (width + thickness), width * thickness
    log_term = math.log(math.sqrt(53 * slenderness**2 + 24.27) - 2 * math.pi * slenderness + 2.46) - 1
    return (math.pi * length**2 + 4 * area) / (4 * area * log_term)


def garbled_shape_permeability(length: float, width: float, thickness: float, mu_r: float) -> float:
    """1 / N of Artemenko 2021, eq. 1.5, with only its dimensions mended: 0.485 for "0,48S", and l for 1 in lambda.

    We found no reading that tends to Rosenblatt's value. It is here to be measured, not used.
    """
    slenderness = length / math.sqrt(width * thickness)
    bracket = 1.6 - 2.72 / slenderness * math.log(2 * slenderness) + 3.74 / slenderness - 1.2
    softness = math.pi / 2 / math.atan(0.795 * (mu_r - 1))
    return slenderness**2 * (softness * slenderness + 1) / ((0.485 + 0.0003 * slenderness) * bracket)


def core_permeability(mu_r: float, shape: float) -> float:
    """B in the core's middle over mu0 times the applied field (Artemenko 2021, eq. 1.2)."""
    return mu_r * shape / (mu_r + shape - 1)


def field_from_flux(flux: float, permeability: float, area: float) -> float:
    """The uniform field that would drive this flux through a core (Artemenko 2021, eq. 2.2, with its area). SI."""
    return flux / (MU0 * permeability * area)
