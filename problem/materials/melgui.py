"""Melgui's five-parameter curve and its return branches."""

import math
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from problem.errors import InputError
from problem.materials.base import Material
from problem.schema import Array, Positive


class Melgui(Material):
    """A steel with hysteresis (Artemenko 2021, section 2.2 and eq. 2.8; Bezkorovainyi et al. 2014, eq. 9).

    `ms` is the saturation magnetisation, `mr` and `hc` the remanence and coercivity of the limiting loop,
    `chi0` the initial susceptibility, and `mc` the magnetisation on the initial curve at H = `hc`.
    """

    model: Literal["melgui"] = "melgui"
    ms: Positive
    mr: Positive
    hc: Positive
    mc: Positive
    chi0: Positive
    hysteretic: ClassVar[bool] = True

    @property
    def _squareness(self) -> float:
        """Hc / H0 in the publications."""
        return math.tan(math.pi / 2 * self.mr / self.ms)

    @property
    def _most_irreversible(self) -> float:
        """The irreversible part of M at H = Hc, if its weight were one."""
        return self.ms / math.pi * math.atan(2 * self._squareness)

    @property
    def _k(self) -> float:
        return self._most_irreversible / (self.mc - self.chi0 * self.hc / 2) - 1

    def curve(self, h: Array) -> tuple[Array, Array]:
        """The first term is chi0 Hc^2 H / (H^2 + Hc^2); as printed, it lacks the squares on Hc."""
        a, k, u = self._squareness, self._k, h / self.hc
        weight, weight_slope = u**2 / (u**2 + k), 2 * k * u / (u**2 + k) ** 2
        angle = np.arctan2(2 * a * u, 1 + a**2 * (1 - u**2))  # atan a(1 + u) - atan a(1 - u), without cancelling
        angle_slope = a / (1 + (a * (1 + u)) ** 2) + a / (1 + (a * (1 - u)) ** 2)
        m = self.chi0 * h / (1 + u**2) + self.ms / np.pi * weight * angle
        irreversible_slope = self.ms / (np.pi * self.hc) * (weight_slope * angle + weight * angle_slope)
        return m, self.chi0 * (1 - u**2) / (1 + u**2) ** 2 + irreversible_slope

    def return_branch(self, peak: Array, h: Array) -> tuple[Array, Array]:
        """The descending branch of the symmetric loop with tips at +-`peak`; beyond them, the initial curve.

        The printed branches add terms without dimension. Here both weights of the initial curve are frozen
        at the peak, so that the branch rises with h, meets both tips, and after saturation is
        (2 Ms / pi) atan((H + Hc) / H0), which passes through Mr and -Hc.
        """
        a, tip, u = self._squareness, peak / self.hc, h / self.hc
        reversible = self.chi0 / (1 + tip**2)
        amplitude = self.ms / np.pi * tip**2 / (tip**2 + self._k)
        angle_at_tip = np.arctan2(2 * a * tip, 1 + a**2 * (1 - tip**2))
        descent = np.arctan2(a * (tip - u), 1 + a**2 * (1 + tip) * (1 + u))
        m = reversible * h + amplitude * (angle_at_tip - 2 * descent)
        slope = reversible + 2 * amplitude * a / self.hc / (1 + (a * (1 + u)) ** 2)
        beyond, beyond_slope = super().return_branch(peak, h)
        inside = abs(h) <= peak
        return np.where(inside, m, beyond), np.where(inside, slope, beyond_slope)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.mr >= self.ms:
            raise InputError(f"must be less than ms ({self.ms:g})", "mr")
        least = self.chi0 * self.hc / 2
        most = least + self._most_irreversible
        if not least < self.mc < most or self._k <= 0:
            raise InputError(f"must lie between {least:.6g} and {most:.6g} for these ms, mr, hc and chi0", "mc")
        fields = self.hc * np.geomspace(1, 1e6, 3000)  # below hc every term rises
        if (falling := self.curve(fields)[1] <= 0).any():
            raise InputError(f"is too large: the curve would fall at H = {fields[falling.argmax()]:.3g} A/m", "chi0")
        return self
