# Which figures and tables a study has depends on its data, so they are no declared outputs. The earlier page
# stays until the new one is written, since it lists the files that fas may delete. The findings come last.
rule draw:
    input:
        unpack(studies.draw_input),
    output:
        report(update("results/{study}/index.html"), caption="../report/page.rst", category="{study}"),
        "results/{study}/findings.txt",
    log:
        "results/logs/draw/{study}.log",
    priority: studies.report_priority
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=megabytes_to_draw,
        runtime=minutes_to_draw,
    params:
        fas=studies.fas,
    shell:
        "{params.fas} job draw {input.dataset:q} >{log:q} 2>&1"


# Lets a target or a rule name one of the files that `draw` writes.
rule figure:
    input:
        studies.figure_input,
    output:
        report(
            update("results/{study}/{folder,figures|tables|layouts|live}/{file,[^/]+}"),
            caption="../report/figure.rst",
            category="{study}",
            subcategory="{folder}",
        ),
    log:
        "results/logs/figure/{study}_{folder}_{file}.log",
    localrule: True
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        fas=studies.fas,
    shell:
        "{params.fas} job find {output:q} >{log:q} 2>&1"


rule link:
    input:
        unpack(studies.link_input),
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
        fas=studies.fas,
    shell:
        "{params.fas} job link {input.instructions:q} >{log:q} 2>&1"
