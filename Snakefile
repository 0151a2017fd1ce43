from snakemake.utils import min_version

from fas.study.workflow.studies import (
    Studies,
    megabytes_to_draw,
    megabytes_to_search,
    minutes_to_draw,
    minutes_to_search,
)

min_version("9.27")

studies = Studies(workflow, config)


report: "workflow/report/workflow.rst"


wildcard_constraints:
    study=r"[^/]+",
    grid=r"[^/]+",
    active=r"\d+",
    case=r"[^/]+",
    variant=r"[^/]+",
    part=r"[^/]+",


rule studies:
    input:
        studies.pages(*studies.names),


include: "workflow/rules/search.smk"
include: "workflow/rules/report.smk"


# `snakemake paper` builds that study alone.
for name in [name for name in studies.names if not workflow.is_rule(name)]:

    rule:
        name:
            name
        input:
            studies.pages(name),
