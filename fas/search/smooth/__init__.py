"""A differentiable stand-in for the PSLL, and the L-BFGS that lowers it."""
