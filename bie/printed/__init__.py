"""The thesis's numerical schemes, as printed."""

from problem.methods import Method

METHODS: dict[str, Method] = {}
