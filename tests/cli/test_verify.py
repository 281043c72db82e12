"""`solve --certificate` and `verify`, as commands and in Python."""

import json
import shutil
import subprocess

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import mapfasp
from mapfasp.cli.main import main
from mapfasp.generators.instances import Recipe, generate
from tests.certificates.proving import certificate_of
from tests.formats.samples import GRID, saved

# Certificates are stored files: every later release has to accept this one.
STORED = {
    "format": 1,
    "objective": "sum-of-costs",
    "lower_bound": 8,
    "lemmas": [{"kind": "dilemma", "deadlines": {"a0": 4, "a1": 3}, "times": [0, 4]}],
    "cores": [
        [["agent", "a0", 4], ["agent", "a1", 2]],
        [["core", 0, 1], ["agent", "a0", 5], ["agent", "a1", 3]],
    ],
    "paths": {
        "a0": [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0]],
        "a1": [[1, 0], [2, 0], [2, 1], [2, 0], [3, 0]],
    },
}


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "bay.yaml", GRID)
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.fixture
def verify(run, tmp_path):
    def offer(certificate, options=""):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        saved(tmp_path, "c.json", text)
        return run(f"verify bay.yaml c.json {options}")

    return offer


@pytest.mark.parametrize(
    ("options", "cost"), [("", 8), ("--objective makespan", 4), ("--rule no_following", 11)]
)
def test_what_solve_writes_is_verified(run, options, cost):
    assert run(f"solve bay.yaml --certificate c.json --threads 2 {options}")[::2] == (0, "")
    code, output, _ = run(f"verify bay.yaml c.json --json {options}")
    found = json.loads(output)
    assert (code, found["status"], found["cost"], found["lower_bound"]) == (
        0,
        "optimal",
        cost,
        cost,
    )


def test_a_stored_certificate_is_verified(verify):
    assert verify(STORED) == (0, "status:       optimal\ncost:         8\nlower bound:  8\n", "")


@pytest.mark.parametrize(
    ("objective", "bound", "steps"),
    [
        (
            "makespan",
            3,
            {"lemmas": [{"kind": "cut", "deadlines": {"a": 2, "b": 2}, "nodes": [["door", 1]]}]},
        ),
        (
            "sum-of-costs",
            5,
            {"lemmas": [{"kind": "tolls", "bound": 5, "tolls": [["door", 1, 1]], "prices": []}]},
        ),
        (
            "sum-of-costs",
            5,
            {
                "prices": [["x", 1], ["y", 1]],
                "cores": [[["agent", "a", 3], ["agent", "b", 3], ["goal", "x", 0]]],
                "windows": {"a": [0, 2], "b": [1, 9]},
                "encounters": [[{"a": 3, "b": 3}, [1, 2]]],
            },
        ),
    ],
)
def test_the_other_keys_of_the_format_keep_their_meaning(objective, bound, steps):
    edges = [[end, "door"] for end in "abxy"]
    agents = [{"name": name, "start": name, "goals": ["x", "y"]} for name in "ab"]
    data = {"roadmap": {"edges": edges}, "agents": agents, "objective": objective}
    paths = {"a": ["a", "door", "x"], "b": ["b", "b", "door", "y"]}
    certificate = {"format": 1, "objective": objective, "lower_bound": bound, "paths": paths}
    assert mapfasp.verify(mapfasp.build_instance(data), certificate | steps).status == "optimal"


def test_under_a_rule_beyond_the_checker_the_bound_without_rules_is_certified(run, tmp_path):
    saved(tmp_path, "r.lp", ":- not at(_,(2,1),3).")
    code, output, error = run("solve bay.yaml --rule r.lp --certificate c.json --json")
    assert (code, json.loads(output)["cost"]) == (0, 9)
    assert "c.json: this certifies only the bound 8, and not 9" in error
    code, output, _ = run("verify bay.yaml c.json --rule r.lp --json")
    found = json.loads(output)
    assert (code, found["status"], found["cost"], found["lower_bound"]) == (4, "open", 9, 8)
    assert found["rules_left_out"] == ["r.lp:1"]


def test_a_roadmap_with_corridors_and_one_way_edges_is_verified():
    edges = [["a", "b", 3], ["b", "e"], ["b", "c", 5], ["c", "a", 4]]
    agents = [{"name": "p", "start": "a", "goal": "b"}, {"name": "q", "start": "c", "goal": "e"}]
    roadmap = {"edges": [*edges, ["a", "d"], ["d", "a"]], "undirected": False}
    instance = mapfasp.build_instance({"roadmap": roadmap, "agents": agents})
    result = mapfasp.solve(instance, certificate=True)
    found = mapfasp.verify(instance, json.loads(json.dumps(result.certificate)))
    assert result.certificate["cores"]
    assert (found.status, found.cost) == ("optimal", mapfasp.solve(instance, "exhaustive").cost)


@pytest.mark.parametrize(
    ("changes", "options", "code", "reason"),
    [
        ({"cores": [], "lower_bound": 6}, "", 4, "its bound is below the cost of its plan"),
        ({"paths": None}, "", 4, "it has no plan"),
        ({"cores": []}, "", 1, "it claims the bound 8, but its steps give 6"),
        ({"lower_bound": 9}, "", 1, "above its own plan"),
        ({"cores": STORED["cores"][:1] * 2}, "", 1, "cores[1] counts a step"),
        ({"windows": {}, "lemmas": []}, "", 1, "cores[0] does not follow"),
        ({"windows": {"nobody": [0, 1]}}, "", 1, "windows names agent nobody"),
        ({"paths": {"a0": [[0, 0]]}}, "", 1, "the plan is illegal: agent a1 has no path"),
        ({}, "--capacity 2", 1, "lemmas[0], of the kind dilemma, does not hold"),
        ({}, "--objective makespan", 1, "its objective is sum-of-costs"),
        ({}, "--rule no_u_turns", 1, "the plan is illegal"),
        ({"paths": None, "cores": [[["agent", "a0", 10**8]]]}, "", 4, "the checker's limit"),
    ],
)
def test_what_is_not_proved_says_why(verify, changes, options, code, reason):
    answer = verify(STORED | changes, options)
    assert answer[::2] == (code, "")
    assert reason in answer[1]


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        ('{\n"format": 1,', "c.json:2: this is not JSON"),
        ("[" * 100_000, "c.json: this JSON is nested too deeply"),
        ("[]", "c.json: a certificate should be a JSON object"),
        (STORED | {"format": 2}, "upgrade mapfasp"),
        (STORED | {"lower_bound": 8.0}, "lower_bound should be a whole number"),
        (STORED | {"lemmas": [{"kind": "hunch"}]}, "lemmas[0].kind is none of"),
        (STORED | {"cores": [[["agent", "a0"]]]}, "cores[0][0] should be [kind, subject, level]"),
        (STORED | {"cores": [[["agent", "a0", 10**12]]]}, "cores[0][0][2] should be a whole"),
    ],
    ids=range(8),
)
def test_a_malformed_certificate_gets_one_message(verify, certificate, cause):
    code, output, error = verify(certificate)
    assert (code, output, error.count("\n")) == (2, "", 1)
    assert cause in error


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--backend clingo", 2, "only the backend sat"),
        ("--option shortcuts=off", 2, "only the backend sat"),
        ("-o c.json", 2, "a file each"),
        ("--rule never.lp", 3, "no certificate was written"),
    ],
)
def test_solve_says_when_it_has_no_certificate(run, tmp_path, options, code, message):
    saved(tmp_path, "never.lp", ":- agent(a0).")
    answer = run(f"solve bay.yaml --certificate c.json {options}")
    assert answer[0] == code
    assert message in answer[2]
    assert not (tmp_path / "c.json").exists()


def test_a_solve_that_stops_early_proves_the_bound_that_it_reached():
    instance = generate(Recipe("rooms", width=12, height=12), agents=45, seed=1)
    result = mapfasp.solve(instance, certificate=True, gap=0.5)
    found = mapfasp.verify(instance, result)
    assert (result.status, found.status) == ("feasible", "open")
    assert (found.cost, found.lower_bound) == (result.cost, result.lower_bound)
    with pytest.raises(mapfasp.InputError, match="certificate=True"):
        mapfasp.verify(instance, mapfasp.solve(instance, gap=5))


@pytest.mark.parametrize(
    ("limit", "limits"), [("time", {"time_limit": 0.5}), ("memory", {"memory_limit": 1})]
)
def test_verify_keeps_to_its_limits(limit, limits):
    # Too many agents for one door, which is a pigeonhole problem to a SAT solver.
    rows = "\n".join("." * 7 + ("." if y == 3 else "@") + "." * 7 for y in range(7))
    cells = [[x, y] for x in range(7) for y in range(7)]
    agents = [{"name": f"a{x}{y}", "start": [x, y], "goal": [x + 8, y]} for x, y in cells]
    instance = mapfasp.build_instance({"map": {"rows": rows}, "agents": agents})
    core = [["agent", agent["name"], 45] for agent in agents]
    certificate = {"format": 1, "objective": "sum-of-costs", "lower_bound": 0, "cores": [core]}
    found = mapfasp.verify(instance, certificate, **limits)
    assert (found.status, found.limit) == ("open", limit)


def test_each_step_of_the_drat_proof_follows_by_propagation(tmp_path):
    instance = generate(Recipe("obstacles", width=6, height=6), agents=10, seed=1)
    certificate = certificate_of(instance, most_delay=30)
    # Without these, the SAT solver has to search.
    del certificate["lemmas"], certificate["windows"]
    assert mapfasp.verify(instance, certificate, drat=tmp_path / "cores").status == "optimal"
    formula, proof = (str(tmp_path / f"cores.{suffix}") for suffix in ("cnf", "drat"))
    clauses, (*steps, last) = CNF(from_file=formula).clauses, CNF(from_file=proof).clauses
    assert len(steps) > len(certificate["cores"]) > 0
    assert last == []
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        for step in steps:
            assert not solver.propagate([-literal for literal in step])[0]
            solver.add_clause(step)
        assert not solver.solve()
    if shutil.which("drat-trim"):
        assert (
            b"s VERIFIED"
            in subprocess.run(["drat-trim", formula, proof], capture_output=True).stdout
        )
