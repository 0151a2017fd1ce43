# Run this with: snakemake --cores 2
import fas


configfile: "study.yaml"


module study:
    snakefile:
        fas.SNAKEFILE
    config:
        config


use rule * from study


# Add your own rules here. Their keys go into study.yaml under `user`, and arrive as config["user"].
