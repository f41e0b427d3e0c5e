"""The hot loops, compiled by numba. They allocate nothing: `Workspace` owns their arrays."""
