"""Which medium fills each part of a scene, and what that makes of the faces between parts."""

from dataclasses import dataclass

import numpy as np

from bie.eddy.medium import VACUUM, Medium, part_media
from meshes.scene import Scene
from problem.case import Case
from problem.schema import Array


@dataclass(frozen=True, eq=False)
class Filling:
    """Which of `media` fills each part and, last, the air: in `actual` as solved, in `background` with only the plates.

    Parts of one medium are one domain of the integral equations. The unknown is the whole field on a face that the
    background lacks, and the change from the background on one that it has.
    """

    media: list[Medium]
    actual: Array
    background: Array

    @classmethod
    def of(cls, case: Case, scene: Scene, flawed: bool) -> "Filling":
        actual, sound = part_media(case, scene, flawed), part_media(case, scene, flawed=False)
        in_plate = [part.in_plate for part in scene.parts]
        background = [medium if kept else VACUUM for medium, kept in zip(sound, [*in_plate, False], strict=True)]
        media = sorted({*actual, *background}, key=lambda medium: (abs(medium.kappa), medium.mu))
        return cls(media, *(np.array([media.index(medium) for medium in each]) for each in (actual, background)))

    @property
    def conducts(self) -> Array:
        return np.array([bool(medium.s) for medium in self.media])

    def signs(self, sides: Array, domain: int) -> tuple[Array, Array, Array]:
        """How each face bounds a domain as solved and in the background, and how much of it lies in the latter."""
        actual, background = self.actual[sides] == domain, self.background[sides] == domain
        return actual @ np.array([1, -1]), background @ np.array([1, -1]), background.mean(axis=1)

    def kinds(self, sides: Array) -> tuple[Array, Array, Array]:
        """The faces that are interfaces as solved, those that differ from the background, and of these its own."""
        actual, background = self.actual[sides], self.background[sides]
        changed = (actual != background).any(axis=1)
        return actual[:, 0] != actual[:, 1], changed, changed & (background[:, 0] != background[:, 1])
