# The run files are no declared outputs, since Snakemake would delete the finished ones of a stopped job.
# The job writes its own receipt: Snakemake would make a touch() output even for a job that was killed.
rule search:
    input:
        ".fas/jobs/{job}.json",
    output:
        ".fas/jobs/{job}.done",
    log:
        "results/logs/search/{job}.log",
    priority: studies.search_priority
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=job_resource(Job.megabytes_allowed),
        runtime=job_resource(Job.minutes_allowed),
    params:
        fas=fas_command(workflow),
        name=name_in_queue,
        about=job_description,
    message:
        "rule search for {params.about}"
    shell:
        "NUMBA_NUM_THREADS={threads} {params.fas} job search {input:q} --target {output:q} >{log:q} 2>&1"


rule collect:
    input:
        unpack(studies.inputs_of_collect),
        stamp=".fas/datasets/{study}",
    output:
        "results/{study}/study.nc",
    log:
        "results/logs/collect/{study}.log",
    priority: studies.report_priority
    localrule: True
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        fas=fas_command(workflow),
    shell:
        "NUMBA_NUM_THREADS={threads} {params.fas} job collect {input.manifest:q} --target {output:q} >{log:q} 2>&1"
