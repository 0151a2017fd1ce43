# IBM Spectrum LSF. Needs the `cluster` extra.
executor: lsf
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# Parts that are estimated at under a minute go 20 to a job, and run one after another on its one core.
group-components: {short: 20}
cores: 1
# Uncomment and edit these if your cluster has no defaults for you.
# default-resources:
#   lsf_project: my-project
#   lsf_queue: my-queue
