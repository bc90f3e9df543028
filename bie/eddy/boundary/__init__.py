"""Conductors of any shape, by boundary equations for the tangential H and `a` on their faces.

The thesis's system (Artemenko 2021, eq. 2.14) has a surface current with the metal's kernel and a charge with the
air's; `bie.eddy.sheets` solves it. This is its symmetric counterpart: it has the same kernels, is solved by
Galerkin's method, and stays valid around holes, between touching bodies and as the frequency goes to zero.
"""
