"""Endless conductors of any section, by a boundary equation for the vector potential along them."""
