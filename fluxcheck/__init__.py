"""One magnetic problem, two independent solvers, one verdict with error bars."""
