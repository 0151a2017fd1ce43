# One part of a study: some seeds, and values of any further swept settings. Each run also gets a file of its
# own as it ends. That is no declared output, since Snakemake would delete it if the job were stopped.
rule search:
    input:
        studies.search_input,
    output:
        "results/runs/parts/{grid}/M{active}/{variant}/{part}.nc",
    log:
        "results/logs/search/{grid}_M{active}_{variant}_{part}.log",
    priority: studies.search_priority
    group:
        studies.search_group
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=megabytes_to_search,
        runtime=minutes_to_search,
    params:
        fas=studies.fas,
    shell:
        "{params.fas} job search {input:q} >{log:q} 2>&1"


use rule search as search_case with:
    output:
        "results/runs/parts/{case}/{variant}/{part}.nc",
    log:
        "results/logs/search/{case}_{variant}_{part}.log",


rule collect:
    input:
        unpack(studies.collect_input),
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
        fas=studies.fas,
    shell:
        "{params.fas} job collect {input.manifest:q} --target {output:q} >{log:q} 2>&1"
