"""What the Snakefile calls: the studies that it is to run, and what its rules ask of them."""
