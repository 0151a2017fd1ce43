"""From a study file to its runs, and from the missing runs to jobs."""
