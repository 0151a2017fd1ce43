"""The search over free positions: L-BFGS on a smooth level."""
