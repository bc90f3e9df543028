"""The thesis's cells of constant magnetisation."""

from problem.methods import Method

METHODS: dict[str, Method] = {}
