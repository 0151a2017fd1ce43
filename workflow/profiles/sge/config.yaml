# Grid Engine. Needs the `cluster` extra.
# To name a project or a queue, add `-P my-project -q my-queue` to qsub.
# h_vmem limits address space, of which Python's libraries map far more than they use; hence the 2000 MB.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs/sge &&
  qsub -terse -cwd -V -S /bin/sh -N fas-{name} -j y -o results/logs/sge/
  -l h_vmem=$(({resources.mem_mb} + 2000))M,h_rt=$(({resources.runtime} * 60))
# A job that has left the queue counts as done; Snakemake then finds its output, or tries it again.
# One in the error state would stay in the queue for ever, so it is deleted.
cluster-generic-status-cmd: >-
  sh -c 'case $(qstat -j "$0" 2>&1) in
  *"do not exist"*) echo success;;
  *"error reason"*) qdel "$0" >/dev/null 2>&1; echo failed;;
  *) echo running;; esac'
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 1
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# Parts that are estimated at under a minute go 20 to a job, and run one after another on its one core.
group-components: {short: 20}
cores: 1
