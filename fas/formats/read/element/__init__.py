"""Element patterns."""
