"""Magnetostatics in a scalar potential."""
