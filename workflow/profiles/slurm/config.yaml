# Needs the `cluster` extra. Memory and run time come from each job's size, and grow with each retry.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# Parts that are estimated at under a minute go 20 to a job, and run one after another on its one core.
group-components: {short: 20}
cores: 1
default-resources:
  tasks: 1
  # Uncomment and edit these two if your cluster has no defaults for you.
  # slurm_account: my-account
  # slurm_partition: my-partition
