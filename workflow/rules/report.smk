rule draw:
    input:
        study="results/{study}/study.nc",
        stamp=".fas/reports/{study}",
    output:
        page=report("results/{study}/index.html", caption="../report/page.rst", category="{study}"),
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
        tables=report(
            directory("results/{study}/tables"),
            patterns=["{name}.csv"],
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
        ),
        layouts=directory("results/{study}/layouts"),
        live=directory("results/{study}/live"),
    log:
        "results/logs/draw/{study}.log",
    priority: studies.report_priority
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=megabytes_to_report,
        runtime=studies.minutes_to_report,
    params:
        fas=fas_command(workflow),
        name=name_in_queue,
    shell:
        "NUMBA_NUM_THREADS={threads} {params.fas} job report {input.study:q} >{log:q} 2>&1"


rule link:
    input:
        expand("results/{study}/index.html", study=studies.names),
    output:
        "results/index.html",
    log:
        "results/logs/link.log",
    localrule: True
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        fas=fas_command(workflow),
    shell:
        "{params.fas} job index results >{log:q} 2>&1"
