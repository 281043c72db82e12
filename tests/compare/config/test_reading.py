import pytest

from mapfasp.compare.config.known_optima import read_known_optima
from mapfasp.compare.config.reading import read_config
from mapfasp.compare.jobs import plan_jobs
from mapfasp.compare.movingai_files import map_text, scenario_text
from mapfasp.errors import InputError, InputWarning
from mapfasp.formats.instances.loading import load_instance
from tests.compare.helpers import OPEN, TINY, jobs_of, write_config

PEER = "name: p, cost: '(.)'"

# Each goes on line 3 of a config, in place of the key that it names.
MISTAKES = [
    ("solver: [sat]", "did you mean 'solvers'"),
    ("agents: [1]", "goes under 'sweep'"),
    ("format: 2", "upgrade mapfasp"),
    ("limits: {time: 0}", "above 0"),
    ("limits: {time: soon}", "must be a number"),
    ("sweep: {capacity: [1, 0]}", "at least 1"),
    ("sweep: {agents: [3]}", "3 agents were asked for, but tiny.yaml has 2"),
    ("sweep: {agents: []}", "must be a number"),
    ("sweep: {seeds: {from: 5, to: 1}}", "at least 5"),
    ("sweep: {seeds: {from: 0, to: 1000000000}}", "more than the limit"),
    ("sweep: {rules: no_folowing}", "did you mean 'no_following'"),
    ("sweep: {rules: [none, []]}", "two sets of rules"),
    ("sweep: {rules: {rules: closures, facts: 'closed(X,1,2).'}}", "unsafe"),
    ("known_optima: lost.csv", "lost.csv: cannot read"),
    ("instances: []", "one or more instances"),
    ("instances: '*.scen'", "no file matches"),
    ("instances: {movingai: ost003d-random-1}", "movingai.com"),
    ("instances: {generate: open}", "needs 'agents'"),
    ("instances: {generate: open, width: 2, height: 2, agents: 5}", "places for 4 agents"),
    ("instances: {generate: open, file: tiny.yaml}", "exactly one of"),
    ("instances: {file: tiny.yaml, width: 3}", "unknown key 'width'"),
    ("solvers: [sad]", "did you mean 'sat'"),
    ("solvers: [sat, sat]", "two solvers are called 'sat'"),
    ("solvers: {backend: sat, options: {conflict: lazy}}", "did you mean 'conflicts'"),
    ("solvers: {backend: sat, gap: 0.1, assist: no}", "leave 'assist' on"),
    ("solvers: {backend: sat, files: [../x]}", "without '..'"),
    ("solvers: {encoding: lost.lp}", "lost.lp: cannot read"),
    (f"solvers: {{{PEER}, command: [./lost, '{{map}}']}}", "missing or not executable"),
    (f"solvers: {{{PEER}, command: [sh, '{{mapp}}']}}", "did you mean 'map'"),
    (f"solvers: {{{PEER}, command: [sh, {{map}}]}}", "needs quotes"),
    (f"solvers: {{{PEER}, command: [sh]}}", "never gets the instance"),
    (f"solvers: {{{PEER}, command: sh -c true}}", "must be a list"),
    ("solvers: {name: p, cost: 'cost', command: [sh, '{map}']}", "needs one group"),
    ("solvers: {name: p, cost: '(', command: [sh, '{map}']}", "not a regular expression"),
]


@pytest.mark.parametrize(("line", "cause"), MISTAKES)
def test_a_mistake_is_reported_with_its_line(line, cause, tmp_path, monkeypatch):
    monkeypatch.delenv("MAPFASP_BENCHMARKS", raising=False)
    path = write_config(tmp_path)
    usual = ("instances: tiny.yaml", "solvers: sat")
    kept = ["#" if line.startswith(other.split()[0]) else other for other in usual]
    path.write_text("\n".join([*kept, line]))
    with pytest.raises(InputError) as caught:
        read_config(path)
    assert cause in str(caught.value)
    assert (caught.value.file, caught.value.line) == (str(path), 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_untidy_config_gives_the_clean_one(encoding, tmp_path):
    solvers = [{"name": name, "backend": "sat"} for name in ("no", "007", "Zoë")]
    clean = jobs_of(tmp_path, solvers=solvers, sweep={"capacity": [1, 2]}, limits={"time": 5})
    untidy = (
        "Instances: tiny.yaml\r\n\r\nSWEEP: {Capacity: ['2', 1]}\r\nlimits: {Time: '5'}\r\n"
        "solvers: [{Name: no, backend: sat}, {name: 007, backend: sat}, {name: Zoë, backend: sat}]"
    )
    (tmp_path / "config.yaml").write_bytes(untidy.encode(encoding))
    jobs = plan_jobs(read_config(tmp_path / "config.yaml"))
    assert [job.key for job in jobs] == [job.key for job in clean]


def test_an_entry_replaces_the_axes_of_the_sweep(tmp_path):
    instances = ["tiny.yaml", {**OPEN, "agents": 7, "seeds": {"from": 1, "to": 5, "step": 4}}]
    jobs = jobs_of(tmp_path, instances=instances, sweep={"agents": {"from": 1}, "capacity": 2})
    assert [(job.case.source.name, job.case.agents, job.case.seed) for job in jobs] == [
        ("tiny", 1, 0),
        ("tiny", 2, 0),
        ("open-4x4-seed1", 7, 1),
        ("open-4x4-seed5", 7, 5),
    ]
    assert {job.case.instance().default_capacity for job in jobs} == {2}


def test_files_of_one_name_stay_apart_and_one_file_runs_once(tmp_path):
    for folder in ("x", "y"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "same.yaml").write_text(TINY)
    jobs = jobs_of(tmp_path, instances=["*/same.yaml", "x"])
    assert [job.case.source.name for job in jobs] == ["x/same.yaml", "y/same.yaml"]


def test_benchmarks_are_found_where_their_archives_unpack(tmp_path, monkeypatch):
    tiny = load_instance(write_config(tmp_path).with_name("tiny.yaml"))
    (tmp_path / "scen-random").mkdir()
    for number in (10, 2):
        scenario = tmp_path / "scen-random" / f"m-random-{number}.scen"
        scenario.write_text(scenario_text(tiny, "m.map"))
    monkeypatch.setenv("MAPFASP_BENCHMARKS", str(tmp_path))
    with pytest.raises(InputError, match=r"m\.map is not in .* download"):
        jobs_of(tmp_path, instances={"movingai": "m-random-*"})
    (tmp_path / "m.map").write_text(map_text(tiny))
    sources = [job.case.source for job in jobs_of(tmp_path, instances={"movingai": "m-random-*"})]
    assert [(s.name, s.map) for s in sources] == [("m-random-2", "m"), ("m-random-10", "m")]


def test_a_solver_that_is_not_chosen_need_not_be_installed(tmp_path):
    lost = {"name": "peer", "command": ["./lost", "{map}"], "cost": "(.)"}
    path = write_config(tmp_path, solvers=["sat", lost])
    assert [solver.name for solver in read_config(path, solvers=["sat"]).solvers] == ["sat"]
    with pytest.raises(InputError, match="no solver 'pear'; did you mean 'peer'"):
        read_config(path, solvers=["pear"])


@pytest.mark.parametrize(
    "text",
    [
        "scenario,agents,sum_of_costs\nm.scen,5,40\nm.scen,6,\n",
        'Our optima\r\n\r\n Scenario ;Agents;Sum of costs\r\n;;\r\n"dir\\m.scen";5;40.0\r\n',
        "# credit\ninstance\tstatus\tagents\tsum_of_costs\nm\tfeasible\t6\t99\nm\toptimal\t5\t40",
    ],
)
@pytest.mark.filterwarnings("ignore:.*nothing is checked")
def test_known_optima_as_spreadsheets_save_them(text, tmp_path):
    (tmp_path / "known.csv").write_text(text, encoding="utf-8-sig")
    (known,) = read_known_optima(tmp_path / "known.csv")
    assert (known.names[1], known.agents, known.cost) == ("m", 5, 40)


@pytest.mark.parametrize("line", ["m,many", "m,1,234", "m,1.000", ",4"])
def test_a_doubtful_known_optimum_is_refused(line, tmp_path):
    (tmp_path / "known.csv").write_text(f"instance,cost\n{line}\n")
    with pytest.raises(InputError, match=r"known\.csv:2: "):
        read_known_optima(tmp_path / "known.csv")


def test_a_backend_is_named_in_any_letter_case(tmp_path):
    tidy = jobs_of(tmp_path, solvers=["sat", {"backend": "mdd-sat"}])
    untidy = jobs_of(tmp_path, solvers=["SAT", {"backend": "MDD_SAT"}])
    assert [job.key for job in untidy] == [job.key for job in tidy]


def test_a_gap_that_looks_like_a_percentage_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="config.yaml:1: gap 2 means 200%"):
        jobs_of(tmp_path, solvers={"backend": "sat", "gap": 2})
