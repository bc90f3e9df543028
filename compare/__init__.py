"""Refinement, uncertainty, verdicts, and the studies and reports built on them."""
