"""The fluxgate's electric circuit."""

from problem.methods import Method

METHODS: dict[str, Method] = {}
