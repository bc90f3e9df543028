"""The fluxgate's electric circuit, its analytic models, and the fit of its cores to field solutions."""

from problem.methods import Method


def _method(function: str, summary: str) -> Method:
    return Method(f"{__name__}.shortcuts:{function}", summary)


METHODS = {
    "shape-permeability": _method("shape_permeability", "a fluxgate's circuit on cores of constant shape permeability"),
    "fluxgate-fourier": _method("fourier", "its signal from the Fourier series of B / H (thesis 1.21-1.26)"),
    "fluxgate-taylor": _method("taylor", "its signal from the Taylor series of B (thesis 1.27-1.29)"),
    "fluxgate-peak": _method("peak", "its second harmonic at the best drive (thesis 1.31)"),
}
