"""Outputs of a fluxgate's electric circuit."""

from problem.outputs.base import Output

OUTPUTS: tuple[type[Output], ...] = ()
