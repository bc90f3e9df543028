"""Nonlinear and remanent"""
