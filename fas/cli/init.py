"""`fas init`."""

from __future__ import annotations

from pathlib import Path

from fas.support.atomic import write_file
from fas.support.sources import BUNDLE


def command() -> None:
    """Write a commented starter study, its schema and the cluster profiles here. Nothing is overwritten."""
    sources = {
        Path("study.yaml"): BUNDLE / "config" / "starter.yaml",
        Path("study.schema.json"): BUNDLE / "config" / "study.schema.json",
        **{
            path.relative_to(BUNDLE): path
            for path in sorted(BUNDLE.glob("workflow/profiles/*/*"))
            if path.is_file()
        },
    }
    for target, source in sources.items():
        if target.exists() or target.is_symlink():
            print(f"kept   {target}")
            continue
        write_file(target, source.read_bytes())
        if target.suffix == ".sh":
            target.chmod(0o755)
        print(f"wrote  {target}")
    print("Next: edit study.yaml, then run `fas study study.yaml`.")
