"""Time-harmonic eddy currents."""
