import json

import pytest

from mapfasp.compare.execution.queue import JobQueue
from mapfasp.compare.outcome import Outcome
from mapfasp.compare.store import STORE_NAME, Store, stored_outcomes
from mapfasp.errors import InputError, InputWarning
from tests.compare.helpers import OPEN, TINY, jobs_of, peers, shell_solver

SOLVED = Outcome(status="optimal", cost=3, seconds=0.5, stats={"clauses": 9})
FAILED = Outcome(status="unknown", limit="time")


@pytest.fixture
def jobs(tmp_path):
    return jobs_of(tmp_path, sweep={"seeds": [0, 1, 2]})


def fill(folder, jobs):
    with Store(folder) as store:
        for job in jobs:
            store.add(job, SOLVED)
    return (folder / STORE_NAME).read_bytes()


def test_a_file_cut_anywhere_keeps_its_whole_records(tmp_path, jobs):
    content = fill(tmp_path, jobs[:2])
    first = content.index(b"\n")
    for cut in (0, 1, 30, first - 1, first, first + 1, first + 5, len(content) - 2):
        (tmp_path / STORE_NAME).write_bytes(content[:cut])
        fill(tmp_path, jobs[2:])
        kept = [jobs[0], jobs[2]] if cut >= first else [jobs[2]]
        assert stored_outcomes(tmp_path) == {job.key: SOLVED for job in kept}


def test_a_damaged_line_costs_its_job_alone(tmp_path, jobs):
    lines = fill(tmp_path, jobs).splitlines(keepends=True)
    (tmp_path / STORE_NAME).write_bytes(lines[0] + b"\0\0\0\n" + lines[2])
    with pytest.warns(InputWarning, match=":2: this line is damaged"):
        assert list(stored_outcomes(tmp_path)) == [jobs[0].key, jobs[2].key]


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"format": 2}\n', "upgrade"), ('{"loss": 1}\n', "not a result"), ("notes", "not a file of")],
)
def test_what_is_not_ours_is_refused_and_left_alone(content, cause, tmp_path):
    (tmp_path / STORE_NAME).write_text(content)
    with pytest.raises(InputError, match=cause):
        fill(tmp_path, [])
    assert (tmp_path / STORE_NAME).read_text() == content


def test_results_of_the_first_format_are_still_found(tmp_path):
    (job,) = jobs_of(tmp_path)
    record = {
        "format": 1,
        "key": "d58eb8ddfdad3b255dac8aea3d97f1f3",
        "status": "optimal",
        "cost": 3,
    }
    (tmp_path / STORE_NAME).write_text(json.dumps(record) + "\n")
    assert stored_outcomes(tmp_path)[job.key].cost == 3


def test_one_run_at_a_time(tmp_path, jobs):
    with Store(tmp_path), pytest.raises(InputError, match="another run"):
        fill(tmp_path, jobs)
    assert fill(tmp_path, jobs).count(b"\n") == 3


def test_a_key_follows_content(tmp_path):
    def key(**changes):
        (job,) = jobs_of(tmp_path, **{"sweep": {"rules": "mine.lp", "agents": 1}, **changes})
        return job.key

    def key_after(name, text, **changes):
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o700)
        return key(**changes)

    keys = [key_after("mine.lp", ":- at(a,(2,0),T).")]
    assert key_after("tiny.yaml", "# a remark\n" + TINY.replace("[2, 1]", "[1, 1]")) == keys[0]
    assert key(title="another", limits={"time": 60}) == keys[0]
    program = {"name": "p", "command": ["./run", "{map}"], "cost": "(.)"}
    keys += [
        key(limits={"time": 61}),
        key(limits={"memory": 100}),
        key(solvers={"backend": "sat", "options": {"cardinality": "totalizer"}}),
        key(solvers={"backend": "sat", "gap": 0.5}),
        key_after("mine.lp", ":- at(a,(2,1),T)."),
        key_after("tiny.yaml", TINY.replace("[1, 0]", "[2, 0]")),
        key_after("tiny.yaml", TINY.replace("[3, 2]", "[4, 2]")),
        key_after("tiny.yaml", TINY + "swaps: true"),
        key_after("tiny.yaml", TINY + "capacities: [{vertex: [0, 0], capacity: 2}]"),
        *(key_after("run", text, solvers=program) for text in "12"),
        *(key_after("data", text, solvers=shell_solver("", files="data")) for text in "12"),
    ]
    assert len(set(keys)) == len(keys)


def play(queue, fails):
    ran = []
    while queue.peek():
        ran.append(job := queue.take())
        queue.finish(job, FAILED if fails(job) else SOLVED)
    return ran


def test_a_failure_stops_only_its_own_chain(tmp_path):
    def fails(job):
        return (job.solver.name, job.case.seed, job.case.agents) == ("p", 0, 2)

    sweep = {"agents": [1, 2, 3, 4], "seeds": [0, 1]}
    jobs = jobs_of(tmp_path, instances=OPEN, sweep=sweep, solvers=peers("p", "q"))
    assert play(JobQueue(jobs, {}, stop_after_failure=False), fails) == jobs
    queue = JobQueue(jobs, {}, stop_after_failure=True)
    ran = play(queue, fails)
    skipped = [attempt for attempt in queue.attempts() if attempt.outcome.status == "skipped"]
    assert [attempt.job for attempt in skipped] == [job for job in jobs if job not in ran]
    assert [(r.job.solver.name, r.job.case.agents) for r in skipped] == [("p", 3), ("p", 4)]
    assert all(attempt.par2 == 120 for attempt in skipped)

    stored = {job.key: FAILED if fails(job) else SOLVED for job in ran}
    assert JobQueue(jobs, stored, stop_after_failure=True).peek() is None
    assert len(play(JobQueue(jobs, stored, stop_after_failure=False), fails)) == 2
