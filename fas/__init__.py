"""Choose the active ports of a planar fluid antenna array for the lowest peak sidelobe level.

>>> import fas
>>> problem = fas.Problem(fas.Grid(12, 12), active=40)
>>> result = fas.optimize(problem, steps=2000)
>>> result.psll_db == fas.psll(result)
True
"""

from importlib import import_module

from fas.support.version import __version__ as __version__

# Names load on first use, so that `fas --help` and parsing the Snakefile stay quick.
_HOMES = {
    "Grid": "model.ports.grid",
    "Ports": "model.ports.grid",
    "Problem": "api.classes",
    "Array": "api.classes",
    "InputError": "support.errors",
    "optimize": "api.search",
    "fewest_ports": "api.search",
    "Result": "api.result",
    "Interrupted": "api.result",
    "load": "api.result",
    "plot": "api.plots",
    "psll": "api.measures",
    "evaluate": "api.measures",
    "directivity": "api.measures",
    "beamwidths": "api.measures",
    "pattern_db": "api.measures",
    "tolerance": "api.measures",
    "sampled_psll": "api.measures",
    "read_layout": "api.files",
    "write_layout": "api.files",
    "run_study": "api.study",
    "open_study": "api.study",
    "SNAKEFILE": "support.sources",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fas.api.classes import Array as Array
    from fas.api.classes import Problem as Problem
    from fas.api.files import read_layout as read_layout
    from fas.api.files import write_layout as write_layout
    from fas.api.measures import beamwidths as beamwidths
    from fas.api.measures import directivity as directivity
    from fas.api.measures import evaluate as evaluate
    from fas.api.measures import pattern_db as pattern_db
    from fas.api.measures import psll as psll
    from fas.api.measures import sampled_psll as sampled_psll
    from fas.api.measures import tolerance as tolerance
    from fas.api.plots import plot as plot
    from fas.api.result import Interrupted as Interrupted
    from fas.api.result import Result as Result
    from fas.api.result import load as load
    from fas.api.search import fewest_ports as fewest_ports
    from fas.api.search import optimize as optimize
    from fas.api.study import open_study as open_study
    from fas.api.study import run_study as run_study
    from fas.model.ports.grid import Grid as Grid
    from fas.model.ports.grid import Ports as Ports
    from fas.support.errors import InputError as InputError
    from fas.support.sources import SNAKEFILE as SNAKEFILE
else:  # hidden from type checkers, which would take any misspelt name for one that loads late
    __all__ = [name for name in _HOMES if name != "SNAKEFILE"]  # the functions and classes

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fas' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"fas.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
