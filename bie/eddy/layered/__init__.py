"""Sources over sound, unbounded plates, by Fourier and Hankel transforms (Dodd and Deeds 1968)."""
