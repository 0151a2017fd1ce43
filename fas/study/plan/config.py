"""Reading study files. config/README.md documents the keys."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from fas.formats.read.options import PortReading
from fas.formats.text import parse_yaml, plain, read_yaml
from fas.model.keys import ProblemSettings
from fas.model.settings import Real, Settings, parsed_by
from fas.search.registry import algorithm_name
from fas.study.metrics import parse_metrics
from fas.support.errors import InputError, brief, suggest

MAX_RUNS = 200_000
PROBLEM_KEYS = (*ProblemSettings.model_fields, *PortReading.model_fields)
_ALTERNATIVES = ({"active", "fill"}, {"grid", "size"})  # giving one of a set replaces the others
_RESERVED_NAMES = ("runs", "logs", "index.html", "readme.md")


def _parse_name(value: Any) -> str:
    if not re.fullmatch(r"[^\W_][\w.-]{0,63}", name := str(value)) or name.endswith(".") or value is None:
        raise InputError("it becomes a folder, so use up to 64 letters, digits, _ . or -, such as my-study")
    if name.lower() in _RESERVED_NAMES:
        raise InputError("results/ uses that name itself; choose another")
    return name


def _parse_seeds(value: Any) -> tuple[int, ...]:
    listed = value if isinstance(value, list) else [value]
    if not listed or not all(re.fullmatch(r"\d{1,15}", str(seed), re.ASCII) for seed in listed) or value == 0:
        raise InputError("give a count, such as 10 for seeds 0 to 9, or a list of whole numbers from 0")
    if not isinstance(value, list) and int(value) > MAX_RUNS:
        raise InputError(f"the limit is {MAX_RUNS:,} runs a study; use fewer seeds")
    seeds = tuple(map(int, value)) if isinstance(value, list) else tuple(range(int(value)))
    if len(set(seeds)) < len(seeds):
        raise InputError("a seed is listed twice; keep one")
    return seeds


def _parse_variants(value: Any) -> dict[str, dict[str, Any]]:
    names = [value] if isinstance(value, str) else value
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        value = dict.fromkeys(names)
    if not isinstance(value, dict) or not value:
        raise InputError("give at least one, as in variants: {iga: {algorithm: iga}}")
    variants = {}
    for name, given in value.items():
        _check_label(name)
        if not isinstance(given, dict | str | None):
            raise InputError(f"write {name} like {name}: {{algorithm: iga}}")
        variants[name] = (
            {"algorithm": given} if isinstance(given, str) else {"algorithm": name, **(given or {})}
        )
    owners: dict[str, str] = {}
    for name, given in variants.items():
        if (first := owners.setdefault(label := variant_label(name, given), name)) != name:
            raise InputError(
                f"the variants '{first}' and '{name}' are both shown as “{label}”; give one another label"
            )
    return variants


def variant_label(name: str, given: Mapping[str, Any]) -> str:
    """As figures and tables show the variant."""
    return " ".join(str(given.get("label") or algorithm_name(name)).split())


class Published(Settings):
    """What a case may say beside its problem's settings."""

    published_db: Real | None = Field(
        None, lt=0, description="The level that a publication gives for this case."
    )
    published_beamwidth_deg: Real | None = Field(
        None, gt=0, description="Its half-power width, if it gives one."
    )
    source: str = Field("", description="Where that was published.")
    matched: bool = Field(
        True, description="False if the publication's region or beam may differ from this case's."
    )


def _parse_cases(value: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(value, dict) or not value or not all(isinstance(each, dict) for each in value.values()):
        raise InputError("give each a name and its settings, as in cases: {small: {grid: 12x12, active: 70}}")
    for name in value:
        _check_label(name)
    return value


def _check_label(name: Any) -> None:
    if not isinstance(name, str) or not name.strip() or len(name) > 80 or not name.isprintable():
        raise InputError(f"the name {brief(name)} will not do; use 1 to 80 printable characters")


def _parse_featured(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {"case": str(value)}


def _parse_names(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value if isinstance(value, list) else [value]))


class StudySettings(Settings):
    """A study's own keys. Beside them stand the problem settings, each one value or a list to sweep."""

    name: Annotated[str, parsed_by(_parse_name, str)] = Field(
        description="The folder under results/; by default the file's name."
    )
    seeds: Annotated[tuple[int, ...], parsed_by(_parse_seeds, int, list[int])] = Field(
        tuple(range(10)), description="A count (10 means 0 to 9), or a list."
    )
    variants: Annotated[dict[str, dict[str, Any]], parsed_by(_parse_variants, dict, list[str])] = Field(
        description="Name: {algorithm: ..., and its parameters}, for each search to compare."
    )
    cases: Annotated[dict[str, dict[str, Any]], parsed_by(_parse_cases, dict)] = Field(
        {},
        description="Name: {its own problem settings, and optionally published_db and source}, for each "
        "problem.",
    )
    metrics: Annotated[dict[str, dict[str, Any]], parsed_by(parse_metrics, dict)] = Field(
        {}, description="Name: module:function, for each measure of your own to take of every run's array."
    )
    featured: Annotated[dict[str, Any], parsed_by(_parse_featured, str, dict)] = Field(
        {},
        description="The case that figures of one case show: a name under cases, or "
        "{grid: 20x20, active: 60}.",
    )
    svg: bool = Field(False, description="Write every figure as SVG too.")
    baseline: Annotated[str | None, parsed_by(str, str)] = Field(
        None, description="The variant that the others are measured against; by default the first."
    )
    showcase: Annotated[tuple[str, ...], parsed_by(_parse_names, str, list[str])] = Field(
        (), description="Variants whose best layout and pattern are drawn; by default the best variant."
    )
    target_db: Real | None = Field(
        None, lt=0, description="Level for time-to-target; by default the baseline's median in each case."
    )
    skip_impossible: bool = Field(False, description="Leave out impossible combinations instead of stopping.")
    job_minutes: Real | None = Field(
        None,
        gt=0,
        description="Search time to pack into one job; by default 0.5.",
    )
    user: Any = Field(None, description="Keys for your own rules; fas ignores them.")


@dataclass(frozen=True)
class StudyFile:
    path: Path
    settings: StudySettings
    problem: dict[str, Any]
    document: Any
    overridden: frozenset[str]

    def blaming(self, *within: str) -> Any:
        return _blaming(self.path, self.document, self.overridden, within)


def read_studies(paths: Sequence[Path], overrides: Mapping[str, Any]) -> list[StudyFile]:
    """`overrides` apply to each study."""
    return _distinct([study for path in paths for study in studies_in(_mapping(path), path, overrides)])


def studies_in(document: Any, path: Path, overrides: Mapping[str, Any]) -> list[StudyFile]:
    """A file is one study, or lists others under `studies`."""
    changes = {key: _typed(value) for key, value in overrides.items()}
    if "studies" not in document:
        return [_study(path, document, changes)]
    if document.keys() - {"studies", "user"} or not document["studies"]:
        raise InputError(f"{path}: a file with `studies` lists study files and nothing else; move the rest.")
    listed = (path.parent / name for name in _parse_names(plain(document["studies"])))
    return _distinct([_study(each, _mapping(each), changes) for each in listed])


def _distinct(studies: list[StudyFile]) -> list[StudyFile]:
    names = [study.settings.name.lower() for study in studies]
    for study, name in zip(studies, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"{study.path}: two studies are named '{study.settings.name}'; rename one.")
    return studies


def overridden(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    replaced = {key for keys in _ALTERNATIVES if keys & changes.keys() for key in keys - changes.keys()}
    return {key: value for key, value in values.items() if key not in replaced} | dict(changes)


def _mapping(path: Path) -> Any:
    if not isinstance(document := read_yaml(path), dict):
        raise InputError(f"{path} holds no `key: value` lines; `fas init` writes a study to start from.")
    return document


def _check_keys(values: Mapping[str, Any], known: list[str]) -> None:
    for key in values:
        if key not in known:
            remedy = suggest(key, known)
            if "user" in known and not remedy.endswith("?"):
                remedy = f"put keys for your own rules under `user`, or {remedy}"
            raise InputError(f"unknown key '{key}': {remedy}", key)


def _study(path: Path, document: Any, changes: dict[str, Any]) -> StudyFile:
    values = overridden({"name": path.stem, **plain(document)}, changes)
    with _blaming(path, document, frozenset(changes), ()):
        _check_keys(values, [*StudySettings.model_fields, *PROBLEM_KEYS])
        own, problem = StudySettings.among(values)
        for key, names in (("baseline", [own.baseline] if own.baseline else []), ("showcase", own.showcase)):
            for name in names:
                if name not in own.variants:
                    raise InputError(f"{key} = {name!r} is no variant: {suggest(name, own.variants)}", key)
    for name, case in own.cases.items():
        with _blaming(path, document, frozenset(changes), ("cases", name)):
            _check_keys(case, [*PROBLEM_KEYS, *Published.model_fields])
            Published.among(case)
    return StudyFile(path, own, problem, document, frozenset(changes))


def _typed(value: Any) -> Any:
    """Snakemake leaves the values inside a nested --config as text."""
    if isinstance(value, Mapping):
        return {str(key): _typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_typed(each) for each in value]
    with suppress(InputError):
        if isinstance(value, str) and isinstance(scalar := plain(parse_yaml(value, "")), bool | int | float):
            return scalar
    return value


@contextmanager
def _blaming(
    path: Path, document: Any, overridden: frozenset[str], within: tuple[str, ...]
) -> Iterator[None]:
    """Put the file and the line in front of any InputError."""
    try:
        yield
    except InputError as error:
        keys, node, place = [*within, error.key], document, str(path)
        for key in keys:
            if isinstance(node, dict) and key in node:
                with suppress(KeyError, TypeError, AttributeError):  # a merged key has no line of its own
                    place = f"{path}, line {node.lc.key(key)[0] + 1}"  # type: ignore[attr-defined]
                node = node[key]
        place = f"--config (for {path})" if keys[0] in overridden else place
        owner = f"{within[0].removesuffix('s')} {within[-1]}: " if within else ""
        raise InputError(f"{place}: {owner}{error}", error.key) from None
