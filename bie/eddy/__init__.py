"""Eddy currents by integral equations and transforms."""

from problem.methods import Method

METHODS: dict[str, Method] = {}
