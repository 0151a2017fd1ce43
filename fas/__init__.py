"""Choose the active ports of a planar fluid antenna array for the lowest peak sidelobe level.

>>> import fas
>>> problem = fas.Problem(fas.Grid(12, 12), active=40)
>>> result = fas.optimize(problem, "iga", seed=0, generations=20)
>>> result.psll_db == fas.psll(result.layout, problem.grid)
True
"""

from importlib import import_module

from fas.support.version import __version__ as __version__

# Names load on first use, so that `fas --help` and parsing the Snakefile stay quick.
_HOMES = {
    "Grid": "model.ports.grid",
    "Ports": "model.ports.grid",
    "Problem": "model.problem",
    "InputError": "support.errors",
    "psll": "pattern.level",
    "sampled_psll": "pattern.field",
    "pattern_db": "pattern.field",
    "directivity": "pattern.directivity",
    "beamwidths": "pattern.widths",
    "evaluate": "pattern.level",
    "tolerance": "pattern.tolerances",
    "optimize": "search.run",
    "fewest_ports": "search.fewest",
    "Result": "search.result",
    "read_layout": "formats.read.layout.file",
    "write_layout": "formats.write.layout",
}
__all__ = list(_HOMES)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fas.formats.read.layout.file import read_layout as read_layout
    from fas.formats.write.layout import write_layout as write_layout
    from fas.model.ports.grid import Grid as Grid
    from fas.model.ports.grid import Ports as Ports
    from fas.model.problem import Problem as Problem
    from fas.pattern.directivity import directivity as directivity
    from fas.pattern.field import pattern_db as pattern_db
    from fas.pattern.field import sampled_psll as sampled_psll
    from fas.pattern.level import evaluate as evaluate
    from fas.pattern.level import psll as psll
    from fas.pattern.tolerances import tolerance as tolerance
    from fas.pattern.widths import beamwidths as beamwidths
    from fas.search.fewest import fewest_ports as fewest_ports
    from fas.search.result import Result as Result
    from fas.search.run import optimize as optimize
    from fas.support.errors import InputError as InputError


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fas' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"fas.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
