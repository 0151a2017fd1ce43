"""The site that `make docs` builds. Its source is the top of the checkout, so links work as on GitHub."""

import inspect
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import fas

project = html_title = "fas"
release = fas.__version__
html_show_copyright = False
html_show_search_summary = False  # a browser refuses to fetch summaries for a site on disk
html_show_sourcelink = False
html_theme = "furo"

root_doc = "README"
include_patterns = [
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "config/README.md",
    "docs/*.md",
    "docs/*.ipynb",
]
exclude_patterns = [".*", "results", "site"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the tutorial

default_role = "code"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_attr_annotations = False
autodoc_member_order = "bysource"
python_maximum_signature_line_length = 90

# Users get these from the public functions, and never make one.
RETURNED = [
    "fas.api.study.Study",
    "fas.pattern.evaluation.Evaluation",
    "fas.pattern.tolerances.Tolerance",
    "fas.model.ports.moves.Moves",
]
MEMBERS = {
    "Grid": "positions",
    "Problem": "grid, allowed, violation, changed, settings",
    "Result": "layout, positions, active, weights, excitation, margin_db, ripple_db, moves, plot, save",
    "Study": "table_names, table, figure_names, figure, result",
    "Array": "positions, excitation, weights, beam, frequency_hz, region",
    "Moves": "travels, longest, total",
}


def contents(readme: str) -> str:
    """The sidebar lists the pages in the order of the README's table."""
    pages = re.findall(r"^\| \[.*?\]\((.*?)\)", readme, re.MULTILINE)
    return "\n".join(["```{toctree}", ":hidden:", *pages, "```"])


def signature(name: str) -> str:
    """As `help()` shows it; Sphinx would list each overload, and expand every alias."""
    if name not in fas.__all__ or name in ("Result", "InputError"):
        return "()"
    return re.sub(r"""(: |-> )(['"])(.*?)\2""", r"\1\3", str(inspect.signature(getattr(fas, name))))


def reference() -> str:
    lines = ["```{eval-rst}"]
    for path in [*(f"fas.{name}" for name in fas.__all__), *RETURNED]:
        name = path.rpartition(".")[2]
        lines.append(f".. auto{'class' if name[0].isupper() else 'function'}:: {path}{signature(name)}")
        if name in MEMBERS:
            lines += [f"   :members: {MEMBERS[name]}", "   :inherited-members:"]
    return "\n".join([*lines, "```"])


def add_generated_parts(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += "\n" + contents(source[0])
    if page == "docs/reference":
        source[0] += "\n" + reference()


def keep_bars(app: Sphinx, kind: str, name: str, item: object, options: object, lines: list[str]) -> None:
    """In a docstring, |AF| is a magnitude, and none of reStructuredText's substitutions."""
    lines[:] = [line if line.startswith(">>>") else line.replace("|", r"\|") for line in lines]


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_generated_parts)
    app.connect("autodoc-process-docstring", keep_bars)
    app.connect("build-finished", add_front_page)
