"""Composite Gauss rules."""

import numpy as np

from bie.quadrature import gauss
from problem.schema import Array


def composite(breaks: Array, count: int) -> tuple[Array, Array]:
    """`count` Gauss points between each two neighbouring breaks, and their weights."""
    breaks, (nodes, weights) = np.unique(breaks), gauss(count)
    return (breaks[:-1, None] + np.outer(np.diff(breaks), nodes)).ravel(), np.outer(np.diff(breaks), weights).ravel()
