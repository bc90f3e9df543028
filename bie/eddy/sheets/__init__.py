"""The thesis's own boundary equations (Artemenko 2021, eqs. 2.14 and 2.17), with three unknowns on each panel.

In the metal H is the curl of a sheet of current with the metal's kernel. In the air it is the sources' field and
that of a sheet of charge. Tangential H and normal B are matched on the faces.
"""
