"""Goal sets in comparisons, and the teams that make them."""

import pytest

from mapfasp import InputError, load_instance
from mapfasp.cli.main import main
from mapfasp.compare.execution.job import run_job
from tests.compare.helpers import OPEN, TINY, jobs_of, shell_solver


def goals(instance):
    return [set(agent.goals) for agent in instance.agents]


def test_teams_pool_the_goals_of_the_agents_that_a_job_takes(tmp_path):
    entries = [{**OPEN, "agents": [3, 5], "teams": teams} for teams in (1, 2, "all")]
    cases = {
        (j.case.source.name, j.case.agents): j.case for j in jobs_of(tmp_path, instances=entries)
    }
    name = min(cases)[0]
    a, b, c, d, e = goals(cases[name, 5].instance())
    assert goals(cases[f"{name}+teams-2", 3].instance()) == [a | b, a | b, c]
    assert goals(cases[f"{name}+teams-2", 5].instance()) == [a | b, a | b, c | d, c | d, e]
    assert goals(cases[f"{name}+teams-all", 3].instance()) == [a | b | c] * 3
    assert len({case.problem for case in cases.values()}) == 6


def test_every_goal_of_a_set_is_in_the_key(tmp_path):
    keys = set()
    for entry in ("goal: [1, 0]", "goals: [[1, 0], [2, 0]]", "goals: [[1, 0], [1, 1]]"):
        (tmp_path / "tiny.yaml").write_text(TINY.replace("goal: [1, 0]", entry))
        keys |= {job.key for job in jobs_of(tmp_path)}
    assert len(keys) == 3


def test_a_job_on_a_scenario_solves_the_teams(tmp_path):
    (tmp_path / "row.map").write_text("type octile\nheight 1\nwidth 4\nmap\n....\n")
    (tmp_path / "row.scen").write_text("0 row.map 4 1 0 0 2 0 0\n0 row.map 4 1 3 0 1 0 0\n")
    (job,) = jobs_of(tmp_path, instances={"file": "row.scen", "teams": "all"}, solvers="mdd-sat")
    assert run_job(job).cost == 2


@pytest.mark.parametrize(("supports", "lists"), [([], 0), (["goal_sets"], 2)])
def test_a_solver_that_assigns_goals_always_gets_potential_goals(supports, lists, tmp_path):
    solver = shell_solver('echo cost $(grep -c potentialGoals "$1")', "{libmrp}", supports=supports)
    (job,) = jobs_of(tmp_path, solvers=solver)
    assert run_job(job).cost == lists


@pytest.mark.parametrize("teams", [0, "five", [2, 3]])
def test_a_bad_size_is_refused(teams, tmp_path):
    with pytest.raises(InputError, match="teams must be"):
        jobs_of(tmp_path, sweep={"teams": teams})
    with pytest.raises(InputError, match="teams must be"):
        load_instance(tmp_path / "tiny.yaml", teams=teams)


def test_generate_makes_the_teams_that_the_option_makes(tmp_path):
    def generate(name, *words):
        return main(["generate", "--agents", "7", "-o", str(tmp_path / name), *words])

    assert generate("plain.yaml") == generate("teams.yaml", "--teams", "5") == 0
    teams = load_instance(tmp_path / "teams.yaml")
    assert [len(own) for own in goals(teams)] == [5] * 5 + [2] * 2
    assert teams.agents == load_instance(tmp_path / "plain.yaml", teams=5).agents
    assert generate("teams.scen", "--teams", "all") == 2
    assert not (tmp_path / "teams.map").exists()
