"""Linear parts that are round about one axis, in a field of any direction: two azimuthal modes on one meridian."""
