"""What is solved: shapes, materials, sources, outputs and the case file."""
