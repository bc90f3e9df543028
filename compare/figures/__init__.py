"""Plots as plain data, and the publications' figures redrawn from it."""
