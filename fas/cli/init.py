"""`fas init`."""

from __future__ import annotations

from pathlib import Path

from fas.support.atomic import write_file
from fas.support.sources import BUNDLE


def command() -> None:
    """Write a starter study, its schema, a Snakefile and the profiles here. Nothing is overwritten."""
    sources = {
        Path("study.yaml"): BUNDLE / "config" / "starter.yaml",
        Path("study.schema.json"): BUNDLE / "config" / "study.schema.json",
        Path("Snakefile"): BUNDLE / "workflow" / "starter.smk",
        Path("profiles/default/config.yaml"): BUNDLE / "profiles" / "default" / "config.yaml",
        **{
            path.relative_to(BUNDLE): path
            for path in sorted(BUNDLE.glob("workflow/profiles/*/*"))
            if path.is_file()
        },
    }
    if Path("workflow/Snakefile").exists():  # Snakemake would take ours in its place
        del sources[Path("Snakefile")]
    for target, source in sources.items():
        if target.exists() or target.is_symlink():
            print(f"kept   {target}")
            continue
        write_file(target, source.read_bytes())
        print(f"wrote  {target}")
    print("Next: edit study.yaml, then run `fas study study.yaml`, or `snakemake --cores all`.")
