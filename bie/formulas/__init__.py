"""The closed-form models of the publications."""

from problem.methods import Method

METHODS: dict[str, Method] = {}
