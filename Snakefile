from snakemake.utils import min_version

from fas.study.invocation import fas_command
from fas.study.plan.jobs import Job
from fas.study.workflow import (
    job_description,
    job_resource,
    megabytes_to_report,
    name_in_queue,
    prepare,
)

min_version("9.27")

studies = prepare(workflow)


report: "workflow/report/workflow.rst"


wildcard_constraints:
    study=r"[^/]+",
    job=r"[^/]+",


include: "workflow/rules/search.smk"
include: "workflow/rules/report.smk"


onstart:
    studies.start()


onsuccess:
    studies.finish()


rule all:
    default_target: True
    input:
        expand("results/{study}/index.html", study=studies.names),
        "results/index.html",


# `snakemake paper` builds that study alone.
for name in studies.targets(taken=[rule.name for rule in workflow.rules]):

    rule:
        name:
            name
        input:
            f"results/{name}/index.html",
