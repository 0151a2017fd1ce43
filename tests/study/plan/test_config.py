import json

import jsonschema
import pytest

import fas
from fas.formats.text import plain, read_yaml
from fas.model.keys import ProblemSettings
from fas.search.registry import ALGORITHMS
from fas.study.plan.config import StudySettings, read_studies
from fas.study.plan.schema import study_schema
from fas.study.plan.sweep import expand
from tests.helpers import ROOT

BASE = "grid: 10x10\nactive: 20\nvariants:\n  iga: {algorithm: iga}\n"
SHIPPED = sorted(path for path in ROOT.glob("config/**/*.yaml") if path.name != "config.yaml")


def load(folder, text, encoding="utf-8", **overrides):
    (folder / "my.yaml").write_text(text, encoding)
    return expand(read_studies([folder / "my.yaml"], overrides)[0])


def keys(sweep):
    return [series.key for series in sweep.series]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "seed: 3", "my.yaml, line 5: unknown key 'seed': did you mean 'seeds'"),
        (BASE + "active: 3", 'line 5: found duplicate key "active"; keep one'),
        (
            BASE + "  b: {algorithm: cga, crossover_probability: 1.2}",
            "line 5: variant b: .*crossover_probability = 1.2",
        ),
        (BASE + "  b: {algorithm: iga, populaton: 9}", "did you mean 'population'"),
        (BASE + "  b: {algorithm: exhaustive}", "variant b is impossible: exhaustive would score"),
        (BASE.replace("20", "[20, 97]"), "line 2: active 97 is impossible: .*at most 96.*skip_impossible"),
        (BASE.replace("20", "[20, 20]"), "each only once"),
        (BASE.replace("20", "[]"), "at least one value"),
        (BASE.replace("20", "[97, 98]") + "skip_impossible: true", "every combination is impossible"),
        (BASE + "scan: [10, 100]\nskip_impossible: true", "line 5: scan = 100"),
        (BASE + "mainlobe: 2", "line 5: the main lobe .* leaves no sidelobe region"),
        (BASE + "aperture: circel", "did you mean 'circle'"),
        (BASE + "name: ../up", "line 5: name = '../up': it becomes a folder"),
        (BASE + "name: runs", "uses that name itself"),
        (BASE + "baseline: ga", "baseline = 'ga' is no variant"),
        (BASE + "seeds: 0", "give a count"),
        (BASE + "seeds: 1000000000", "the limit is 200,000 runs"),
        (BASE + "seeds: 100000\nscan: [1, 2, 3]", "past the limit of 200,000 runs"),
        (BASE + "#" * 300_000, "larger than the limit"),
        (
            "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}]\n" for k in range(18)),
            "expands too far",
        ),
        (BASE + "cases: {a: {active: [3, 4]}}", "case a: .*a case takes one value"),
        (BASE + "cases: {a: {published: -20}}", "did you mean 'published_db'"),
        (BASE + "metrics: {psll_db: 'a:b'}", "line 5: .*has a psll_db already"),
        (BASE + "metrics: {a/b: 'a:b'}", "names a variable"),
        (BASE + "metrics: [a]", "give each a name and its function"),
        (BASE + "metrics:\n  gain: 'nowhere:gain'", "line 6: metric gain: .*put nowhere.py beside the study"),
        (BASE + "  b: {algorithm: iga, mutation: hop}", "line 5: variant b: .*write module:function"),
        (BASE + "featured: {active: 21}", "featured names no case"),
        (BASE.replace("grid", "size") + "spacing: [0.5, free]", "iga .* does not support spacing: free"),
        ("grid: [10x10\nactive: 3", "not valid YAML"),
        ("", "holds no `key: value` lines"),
        ("grid: 10x10\nactive: 20", "'variants' is missing"),
    ],
    ids=lambda value: value[-25:],
)
def test_bad_studies_are_named(tmp_path, text, message):
    with pytest.raises(fas.InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("encoding", "grid", "frequency"),
    [("utf-16", "10×10", "3.5e9"), ("cp1252", "10 × 10", "3.5 GHz"), ("utf-8-sig", "10 x 10", "3500MHz")],
)
def test_spellings_of_one_study_share_its_runs(tmp_path, encoding, grid, frequency):
    clean = load(tmp_path, BASE + "frequency: 3500000000")
    text = f"# Étude\r\nfrequency: {frequency}\r\ngrid: {grid}\r\nfill: 0.2\r\n"
    text += "variants: {no: {algorithm: iga, elites: 5}}"
    other = load(tmp_path, text, encoding)
    assert (keys(other), other.axes["grid"], other.contenders[0].name) == (keys(clean), ["10x10"], "no")


def test_overrides_arrive_as_text(tmp_path):
    sweep = load(
        tmp_path,
        BASE,
        seeds=5,
        fill=["0.1", "0.3"],
        variants={"a": {"algorithm": "cga", "elites": ["1", "2"]}},
    )
    assert (sweep.file.settings.seeds, sweep.axes["active"]) == ((0, 1, 2, 3, 4), [10, 30])
    assert sweep.parameter_axes == {"elites": [1, 2]}


@pytest.mark.parametrize(
    ("line", "cases"),
    [
        ("beams: [30, 0]", 1),
        ("beams: [[30, 0], [20, 90]]", 1),
        ("beams: [[[30, 0]], [[30, 0], [20, 90]]]", 2),
        ("spacing: [0.5, 0.7]", 2),
        ("spacing: [[0.5, 0.7]]", 1),
        ("quiet_zones: [[], [{centre: [0.5, 0], radius: 0.1, depth_db: 5}]]", 2),
        ("ports: [rectangular, triangular]", 2),
    ],
)
def test_which_lists_sweep(tmp_path, line, cases):
    assert len(set(keys(load(tmp_path, BASE + line)))) == cases


def test_a_study_gives_the_options_that_read_its_files(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "p,q,flagged\n" + "".join(f"{k},{k * k % 7},{k // 8}\n" for k in range(9))
    )
    (tmp_path / "flat.txt").write_text("1 " * 99 + "0")
    ports = "ports: {file: sites.csv, columns: 'x=p,y=q,off=flagged', unit: ft}\nwavelength: 2 ft\n"
    listed = fas.Problem(**load(tmp_path, ports + "active: 4\nvariants: [iga]").cases[0].settings)
    assert listed.grid.positions[listed.allowed].tolist() == [
        pytest.approx([k / 2, k * k % 7 / 2]) for k in range(8)
    ]
    masked = load(tmp_path, BASE + "aperture: {file: flat.txt, grid: 10x10}").cases[0].settings
    assert masked["aperture"][-1] == "1111111110"


def test_files_count_by_their_content(tmp_path):
    found = []
    for last in "01":
        (tmp_path / "shape.csv").write_text("1,1,1,1,1,1,1,1,1,1\n" * 9 + f"1,1,1,1,{last},1,1,1,1,1")
        found += keys(load(tmp_path, BASE + "aperture: shape.csv"))
    assert found[0] != found[1]


@pytest.mark.parametrize(
    ("ports", "built"), [("grid: [8x8, 512x512]", 0), ("size: 255.5x255.5", 1)], ids=["grid", "size"]
)
def test_a_study_past_the_limits_is_refused_before_its_cases_are_built(tmp_path, monkeypatch, ports, built):
    problems = []
    monkeypatch.setattr(
        "fas.study.plan.sweep.Problem", lambda **given: problems.append(given) or fas.Problem(**given)
    )
    with pytest.raises(fas.InputError, match="262,144 ports, past the limit"):
        load(tmp_path, f"{ports}\nactive: {list(range(10, 810))}\nvariants: [iga]\nskip_impossible: true")
    assert len(problems) == built


def test_a_study_just_within_the_limits_is_not_refused_early(tmp_path, monkeypatch):
    monkeypatch.setattr("fas.study.plan.sweep.MAX_CELLS", 3 * 2 * 10)
    text = BASE.replace("active: 20", "fill: [0.2, 0.3, 0.4]") + "scan: [0, 30]"
    assert len(load(tmp_path, text).cases) == 6


def test_keys_of_the_users_own_have_a_place_and_change_no_run(tmp_path):
    assert keys(load(tmp_path, BASE + "user: {colour: red}")) == keys(load(tmp_path, BASE))
    with pytest.raises(fas.InputError, match=r"line 5: unknown key 'zzz': put keys .* under `user`"):
        load(tmp_path, BASE + "zzz: red")


def test_the_schema_is_current():
    assert (ROOT / "config" / "study.schema.json").read_text() == study_schema(), "run `make schema`"


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_studies_fit_the_models_and_the_schema(path):
    assert expand(read_studies([path], {})[0]).series
    jsonschema.validate(plain(read_yaml(path)), json.loads(study_schema()))


@pytest.mark.parametrize(
    "change", [{"gird": "5x5"}, {"scan": 100}, {"variants": {"a": {"algorithm": "iga", "steps": 5}}}]
)
def test_the_schema_refuses_mistakes(change):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"variants": {"a": {"algorithm": "iga"}}} | change, json.loads(study_schema()))


def test_every_key_is_documented():
    manual = (ROOT / "config" / "README.md").read_text()
    models = [StudySettings, ProblemSettings, *(model for _, model, *_ in ALGORITHMS.values())]
    assert [key for model in models for key in model.model_fields if f"`{key}`" not in manual] == []


def test_tabu_on_free_ports_is_an_impossible_combination(tmp_path):
    text = "size: 3x3\nspacing: [0.5, free]\nactive: 12\nvariants: [tabu, auto]\n"
    with pytest.raises(fas.InputError, match=r"variant tabu is impossible.*use auto"):
        load(tmp_path, text)
    assert len(load(tmp_path, text + "skip_impossible: true").series) == 3


def test_cases_are_named_in_a_mapping(tmp_path):
    with pytest.raises(fas.InputError, match=r"as in cases: \{small"):
        load(tmp_path, "variants: [iga]\ncases: [{name: small, grid: 6x6, active: 9}]")


def test_a_label_is_no_parameter_of_a_users_function(tmp_path):
    (tmp_path / "labelled.py").write_text("def search(problem, objective, rng, label='own'): ...")
    sweep = load(tmp_path, "grid: 6x6\nactive: 9\nvariants: {a: {algorithm: 'labelled:search', label: Mine}}")
    assert sweep.contenders[0].method.parameters.in_use() == {}
