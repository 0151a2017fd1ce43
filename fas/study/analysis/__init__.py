"""From a dataset to its statistics."""
