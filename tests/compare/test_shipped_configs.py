import csv
import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator

from mapfasp.compare.agreement import KnownOptima
from mapfasp.compare.config.axes import SWEEP_KEYS
from mapfasp.compare.config.instances import ENTRY_KEYS
from mapfasp.compare.config.reading import CONFIG_KEYS, read_config
from mapfasp.compare.config.solvers import EXTERNAL_KEYS, OWN_KEYS
from mapfasp.compare.execution.external import SUPPORTABLE
from mapfasp.compare.jobs import plan_jobs
from mapfasp.generators.instances import KINDS
from mapfasp.solving.solve import solve
from tests.compare.helpers import ROOT

CONFIGS = sorted((ROOT / "configs").glob("*.yaml"))
SCHEMA = json.loads((ROOT / "mapfasp" / "schemas" / "config.schema.json").read_text())
DOCUMENTED = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "comparisons.md").read_text(), re.S)
TEXTS = {path.name: path.read_text() for path in CONFIGS} | {
    f"docs-{number}.yaml": text for number, text in enumerate(DOCUMENTED)
}


@pytest.fixture
def benchmarks(movingai, monkeypatch):
    monkeypatch.setenv("MAPFASP_BENCHMARKS", str(movingai))
    return movingai


@pytest.mark.parametrize("name", TEXTS)
def test_the_schema_takes(name):
    Draft202012Validator(SCHEMA).validate(yaml.safe_load(TEXTS[name]))


@pytest.mark.parametrize("name", TEXTS)
def test_the_reader_takes(name, request, tmp_path):
    if "movingai:" in TEXTS[name]:
        request.getfixturevalue("benchmarks")
    path = ROOT / "configs" / name
    if not path.exists():
        path = tmp_path / name
        path.write_text(TEXTS[name])
    assert len(plan_jobs(read_config(path, run_here=False))) > 1


@pytest.mark.parametrize(
    "mistake",
    [
        {"limit": {}},
        {"sweep": {"capacity": [0]}},
        {"sweep": {"agent": 3}},
        {"instances": [{"generate": "cave"}]},
        {"instances": [{"file": "a.yaml", "width": 3}]},
        {"solvers": [{"name": "peer", "command": ["cbs"]}]},
        {"solvers": [{"backend": "sat", "cost": "(.)"}]},
    ],
)
def test_the_schema_refuses(mistake):
    validator, config = Draft202012Validator(SCHEMA), {"instances": "a.yaml", "solvers": "sat"}
    assert validator.is_valid(config)
    assert not validator.is_valid(config | mistake)


def test_the_schema_has_the_keys_of_the_reader():
    Draft202012Validator.check_schema(SCHEMA)
    parts = {name: part.get("properties", {}) for name, part in SCHEMA["$defs"].items()}
    assert set(SCHEMA["properties"]) == set(CONFIG_KEYS)
    assert set(parts["axes"]) == set(SWEEP_KEYS)
    assert {*parts["anySolver"], *parts["ownSolver"]} == set(OWN_KEYS)
    assert {*parts["anySolver"], *parts["externalSolver"]} == set(EXTERNAL_KEYS)
    assert all(set(parts[kind]) == {kind, *keys} for kind, keys in ENTRY_KEYS.items())
    assert parts["generate"]["generate"]["enum"] == list(KINDS)
    assert SCHEMA["$defs"]["feature"]["enum"] == list(SUPPORTABLE)


def test_the_suite_has_the_instances_and_optima_of_the_benchmark(benchmarks):
    config = read_config(ROOT / "configs" / "suite.yaml", solvers=["sat"])
    optima = KnownOptima(config.known_optima)
    ours = {
        (f"{case.source.name}.scen", case.agents, case.capacity): [k.cost for k in optima.of(case)]
        for case in (job.case for job in plan_jobs(config))
    }
    with open(benchmarks / "optima.csv") as file:
        theirs = {
            (row["scenario"], int(row["agents"]), int(row["capacity"])): row["sum_of_costs"]
            for row in csv.DictReader(file)
        }
    assert ours.keys() == theirs.keys()
    assert all(ours[key] == [int(cost)] for key, cost in theirs.items() if cost)


def test_the_timed_closure_raises_the_optimum(benchmarks):
    jobs = plan_jobs(read_config(ROOT / "configs" / "rule-overhead.yaml"))
    cases = {job.case.rule_set.name: job.case for job in jobs}
    assert [solve(cases[name].instance()).cost for name in ("", "timed closure")] == [637, 641]
