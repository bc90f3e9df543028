"""Error against time for our two solvers and two peers."""
