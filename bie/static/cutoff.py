"""The relative error of cutting off plates and pipes."""

import numpy as np

from bie.static.field import ChargeField
from bie.static.media import Media
from bie.static.samples import Samples
from problem.schema import Array

STEEPNESS = 3.0  # how much faster than a plate's own field an output may change; our choice


def cut_off_error(media: Media, samples: Samples, h: Array, earlier: ChargeField | None = None) -> float:
    """A planar plate may end before its flux has leaked away. The field that is left at its end is then false."""
    scene = media.scene
    if not (scene.has_plate or scene.has_pipe):
        return 0.0
    if scene.kind != "planar" or (at_most := 2 * (scene.leak_length / scene.far) ** 2) <= 1.01 * scene.truncation:
        return scene.truncation
    in_plate, along = np.array([part.is_plate for part in scene.parts])[samples.region], abs(samples.positions[:, 0])
    ends, middle = (samples.weights * in_plate * where for where in (along > scene.far / 4, along < scene.reach))
    left = np.average(abs(h[:, 0] - media.drive.applied[0]), weights=ends)
    own = np.average(np.linalg.norm(h, axis=1), weights=middle)
    before = cut_off_error(earlier.media, samples, earlier.h, earlier.earlier) if earlier else 0.0
    return max(scene.truncation, before, min(at_most, STEEPNESS * left / own if own else 0.0))
