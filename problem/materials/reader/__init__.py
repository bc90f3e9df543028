"""B-H curves from files as people save them. What is in doubt is refused, with the option that settles it."""
