"""Eddy currents"""
