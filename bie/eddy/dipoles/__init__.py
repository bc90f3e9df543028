"""Slots and cracks in a non-magnetic plate, as current dipoles that cancel the current there."""
