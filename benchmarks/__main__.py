"""Run the benchmarks and print Markdown."""

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

DEFAULT = [
    "kernel",
    "genetic",
    "scaling",
    "waiting",
    "free",
    "dense",
    "large",
    "weights",
    "masks",
    "hardware",
    "moves",
    "coupling",
    "patterns",
    "live",
]
LONG = [
    "race",
    "bounds",
    "fourier",
    "tabu",
    "accuracy",
    "anytime",
    "large_study",
    "cores",
    "significance",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=f"By default: {' '.join(DEFAULT)}.")
    parser.add_argument("names", nargs="*", metavar="|".join(DEFAULT + LONG))
    parser.add_argument("--slow", action="store_true", help="also run phased-array-modeling's GA")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*DEFAULT, *LONG}:
        parser.error(f"unknown: {' '.join(unknown)}")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # before NumPy loads
    from fas.formats.stored.netcdf import cpu_name

    libraries = (
        "fas-psll",
        "numpy",
        "numba",
        "scipy",
        "pymoo",
        "phased-array-modeling",
        "cvxpy",
        "snakemake",
    )
    print(f"{cpu_name()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in libraries))
    for name in arguments.names or DEFAULT:
        module = import_module(f"benchmarks.{name}")
        print(f"\n## {module.__doc__}\n", flush=True)
        module.main(**({"slow": arguments.slow} if name == "genetic" else {}))


main()
