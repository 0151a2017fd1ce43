# Snakemake applies this profile by itself, and looks for it only here, beside the Snakefile.
scheduler: greedy        # the default ILP scheduler is slow on thousands of jobs
# All but source-cache, which Snakemake would keep in a home folder that may be unwritable.
shared-fs-usage: [input-output, persistence, software-deployment, software-deployment-cache, sources, storage-local-copies]
