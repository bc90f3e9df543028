"""Cells, panels and air regions for both solvers, and their import and export."""
