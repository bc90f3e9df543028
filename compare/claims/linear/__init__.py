"""Linear magnetostatics."""
