"""Magnetostatics by a Galerkin integral equation."""
