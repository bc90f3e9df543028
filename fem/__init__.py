"""The finite-element solver."""
