# PBS Professional and OpenPBS. Needs the `cluster` extra.
# To name an account or a queue, add `-A my-account -q my-queue` to qsub.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs/pbs &&
  qsub -V -N fas-{name} -j oe -o results/logs/pbs/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# Without a status command, a job that the scheduler kills would be waited for forever.
# A server without job history forgets a job at once and refuses -x. Such a job counts as done; Snakemake then
# finds its output, or tries it again.
# Snakemake first tries each value as a file name, so keep this one under 255 characters.
cluster-generic-status-cmd: >-
  sh -c 's=$(qstat -f "$0" 2>&1);
  case $s in *"has finished"*) s=$(qstat -x -f "$0");; esac;
  case $s in
  *"xit_status = 0"* | *"Unknown Job Id"*) echo success;;
  *"xit_status = "* | *"job_state = F"*) echo failed;;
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
