"""Bodies from STEP, STL and gmsh files: file -> triangles -> closed surface -> solid."""
