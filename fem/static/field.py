"""A case's static field in all of space, put together from solutions on the meshed region."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.sources import Strengths
from fem.static.equations import State, solved
from fem.static.law import filling_of
from fem.static.loading import Loading, Parity, by_parity, sign_in
from fem.static.model import PotentialModel
from fluxnumerics.errors import SolveError
from fluxnumerics.threads import serial_blas
from meshes.scene import Mirror, flips, imaged_parts
from problem.case import Case
from problem.schema import Array

NONLINEAR_GAIN = 3.0  # of an output, against a change of the field that drives it; our choice


@dataclass(frozen=True, eq=False)
class Sector:
    """One mirror image of the meshed region, with its field reflected onto that region."""

    field: "WholeField"
    image: tuple[Mirror, ...]
    loading: Loading

    @property
    def signs(self) -> Array:
        return flips(self.image)

    def meshed(self, part: int) -> int:
        """The region of the mesh that stands for a part here."""
        return int(imaged_parts(self.image, part))

    def total(self, name: str) -> Array:
        """One of a `State`'s arrays, added over the parities."""
        scene = self.field.model.scene
        terms = [sign_in(scene, p, self.image) * getattr(state, name) for p, state in self.field.states.items()]
        return sum(terms[1:], terms[0])


class WholeField:
    """With its flaws or without. After remanence, `earlier` is the field that magnetised the bodies."""

    def __init__(self, case: Case, model: PotentialModel, flawed: bool, earlier: "WholeField | None" = None) -> None:
        self.case, self.model, self.earlier = case, model, earlier
        self.at_points: dict[bytes, Array] = {}  # H that has been read
        scene = model.scene
        self.filling = filling_of(case, scene, flawed, case.remanence.remove if earlier and case.remanence else ())
        self._loadings = [Loading.on(case, scene, image, model.positions, model.region) for image in scene.images]
        shares = by_parity(self._loadings)
        if len(shares) > 1 and not case.is_linear:
            raise SolveError("a saturating case was mirrored, though its sources have no such symmetry")
        if earlier:
            self._loadings = [loading.magnets_only() for loading in self._loadings]
            shares = {parity: share.magnets_only() for parity, share in shares.items()}
        with serial_blas():
            self.states: dict[Parity, State] = {
                parity: solved(model, parity, share, self.filling, earlier.states[parity] if earlier else None)
                for parity, share in shares.items()
            }

    @classmethod
    def final(cls, case: Case, model: PotentialModel, flawed: bool) -> "WholeField":
        """The one in which the outputs are read."""
        driven = cls(case, model, flawed)
        return cls(case, model, flawed, driven) if case.remanence else driven

    @property
    def sectors(self) -> Iterator[Sector]:
        """The meshed region itself comes first."""
        return (Sector(self, *pair) for pair in zip(self.model.scene.images, self._loadings, strict=True))

    @property
    def loading(self) -> Loading:
        return self._loadings[0]

    @property
    def error(self) -> float:
        """Relative: from the iteration, from cutting off the air, and from cells whose shape no level improves."""
        shape_error = mapping.error if (mapping := self.model.space.mapping) else 0.0
        cut_off = self.model.cut_off_error(self._short_circuit)
        return max(state.error for state in self.states.values()) + cut_off + shape_error

    @cached_property
    def _short_circuit(self) -> float:
        """The disturbance that a planar plate carries into the boundary, over its field among the parts."""
        model, scene = self.model, self.model.scene
        if scene.kind != "planar" or not scene.leak_length or scene.far < scene.farthest:
            return np.inf  # the boundary lies where the leak length asks
        shares = [self.earlier._short_circuit if self.earlier else 0.0]
        plates = np.isin(model.region, [index for index, part in enumerate(scene.parts) if part.is_plate])
        x = abs(model.positions[:, 0])
        outer, inner = plates & (x > scene.far / 4), plates & (x < scene.reach)
        for sector in self.sectors:
            h = sector.total("h")
            carried = abs(h - model.at_samples(sector.total("background")))[outer, 0].max()
            among = np.average(np.linalg.norm(h[inner], axis=1), weights=model.volumes[inner])
            shares.append(NONLINEAR_GAIN * carried / among if among else 0.0)
        return max(shares)

    @cached_property
    def source_strength(self) -> float:
        """In A/m. It judges an output where the whole field vanishes."""
        strengths = Strengths.of(self.case, self.model.scene)
        terms = strengths.applied, strengths.ampere_turns / self.model.scene.metres, self.loading.permanent
        return float(max(abs(term).max(initial=0) for term in terms))

    def within(self, part: int) -> Iterator[tuple[Sector, Array]]:
        """Each sector, and the volume of each sample there that lies in the part."""
        for sector in self.sectors:
            yield sector, np.where(self.model.region == sector.meshed(part), self.model.volumes, 0.0)

    def mean_size(self, part: int, vectors: dict[Parity, Array]) -> float:
        """About the mean magnitude over a part of a field that is given at the samples for each parity."""
        volumes = sum(volumes for _, volumes in self.within(part))
        return float(np.average(sum(np.linalg.norm(each, axis=1) for each in vectors.values()), weights=volumes))
