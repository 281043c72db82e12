import signal
import subprocess

import psutil
import pytest

from mapfasp.cli.main import main
from tests.compare.helpers import (
    OPEN,
    compare,
    compare_command,
    gated_solver,
    is_alive,
    lines_of,
    results,
    shell_solver,
    started,
    wait_until,
    write_config,
)


def test_backends_and_a_program_in_one_run(tmp_path, capsys):
    solvers = ["sat", "clingo", shell_solver("echo cost 3"), shell_solver("exit 7", name="broken")]
    (tmp_path / "known.csv").write_text("instance,capacity,cost\ntiny,1,3\n")
    config = write_config(
        tmp_path, solvers=solvers, sweep={"capacity": [1, 2]}, known_optima="known.csv"
    )
    assert compare(config) == 0
    statuses = ["optimal"] * 3 + ["error"] + ["optimal"] * 2 + ["skipped"] * 2
    assert [row["status"] for row in results(tmp_path)] == statuses
    assert {row["cost"] for row in results(tmp_path) if row["status"] == "optimal"} == {"3"}
    printed = capsys.readouterr().out
    assert "two or more solvers: 2. Checked against a known optimum: 1." in printed
    assert "broken: the solver printed no cost and exited with code 7" in printed

    assert compare(config, "--dry-run") == 0
    assert "8 jobs, of which at most 0 to run" in capsys.readouterr().out
    assert compare(config, "--solvers", "broken", "--retry-errors") == 0
    assert "2 jobs: 1 run now" in capsys.readouterr().out


def test_a_disagreement_sets_the_exit_code_also_when_resumed(tmp_path, capsys):
    solvers = [shell_solver("echo cost 3"), shell_solver("echo cost 4", name="wrong")]
    config = write_config(tmp_path, solvers=solvers)
    for flags in ([], [], ["--report-only"]):
        assert compare(config, *flags) == 1
        assert "by wrong, the optimum is 4" in capsys.readouterr().out
    assert len(lines_of(tmp_path / "out" / "results.jsonl")) == 2


def test_nothing_runs_on_a_dry_run_or_a_mistake(tmp_path, capsys):
    config = write_config(tmp_path, solvers=gated_solver(tmp_path))
    assert compare(config, "--dry-run") == 0
    assert "tiny, 2 agents, capacity 1, seed 0: peer\n" in capsys.readouterr().out
    assert main(["compare", str(config)]) == 2
    assert compare(write_config(tmp_path, solvers=[gated_solver(tmp_path), "sad"])) == 2
    assert not (tmp_path / "out").exists() and not started(tmp_path)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_an_ended_run_leaves_no_process_and_resumes(ending, tmp_path, capsys):
    instances = {**OPEN, "agents": [1, 2, 3, 4]}
    config = write_config(tmp_path, instances=instances, solvers=gated_solver(tmp_path))
    with subprocess.Popen(
        compare_command(config, "--workers", "1"),
        # A shell's background job would hand on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            wait_until(lambda: len(started(tmp_path)) == 3)
            job = psutil.Process(started(tmp_path)[-1][1])
            assert compare(config) == 2
            assert "another run is using this folder" in capsys.readouterr().err
            run.send_signal(ending)
            assert run.wait(120) == {signal.SIGKILL: -9, signal.SIGINT: 130}[ending]
        finally:
            run.kill()
    wait_until(lambda: not is_alive(job))
    (tmp_path / "gate").touch()
    assert compare(config, "--workers", "1") == 0
    assert [agents for agents, _ in started(tmp_path)] == [1, 2, 3, 3, 4]
    assert [row["cost"] for row in results(tmp_path)] == list("1234")
    assert not list((tmp_path / "out").glob(".*"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tiny.yaml,2,99,solved,", "the status is 'solved'"),
        ("tiny,2,99,feasible,", "the status is 'feasible'"),
        ("tiny,2,,,", "the cost is empty"),
        ("tiny,2,,infeasible,no_following", "under the rules of a sweep"),
        ("tinny,2,99,,", "no instance of that name"),
        ("tiny,1,99,,", "those agents"),
    ],
)
def test_a_known_optimum_that_checks_nothing_gets_a_warning(line, cause, tmp_path, capsys):
    header = "instance,agents,cost,status,rules"
    (tmp_path / "known.csv").write_text("\n".join([header, "tiny,2,3,,", *[line] * 7]))
    assert compare(write_config(tmp_path, known_optima="known.csv"), "--dry-run") == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "known.csv:3: nothing is checked" in warning and "4, 5, 6, 7 and 2 more" in warning
    assert cause in warning


def test_the_known_optima_are_not_overwritten_by_the_results(tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (known := tmp_path / "out" / "results.csv").write_text("instance,cost\ntiny,3\n")
    config = write_config(tmp_path, solvers=gated_solver(tmp_path), known_optima="out/results.csv")
    assert compare(config) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert (known.read_text(), started(tmp_path)) == ("instance,cost\ntiny,3\n", [])


def test_the_independent_checks_confirm_and_are_stored(tmp_path, capsys):
    config = write_config(tmp_path, solvers=["sat", shell_solver("echo cost 3")])
    assert compare(config) == 0
    assert "Confirmed by an independent check: 0 of 1." in capsys.readouterr().out
    assert compare(config, "--strict", "--check-time", "0") == 4
    for flags in ([], ["--report-only"]):
        assert compare(config, "--strict", "--check-time", "600", *flags) == 0
        assert [row["confirmed_by"] for row in results(tmp_path)] == [
            "certificate clingo cpsat sat"
        ] * 2
    assert len(lines_of(tmp_path / "out" / "results.jsonl")) == 3


def test_the_checks_refute_solvers_that_agree(tmp_path, capsys):
    solvers = [shell_solver("echo cost 4", name=name) for name in ("one", "other")]
    assert compare(write_config(tmp_path, solvers=solvers, check_time=600)) == 1
    assert "by the independent checks, the optimum is 3" in capsys.readouterr().out
    assert [row["confirmed_by"] for row in results(tmp_path)] == ["", ""]


def test_a_plain_encoding_among_the_solvers_confirms(tmp_path):
    plain = {"name": "plain", "backend": "clingo", "options": {"shortcuts": "off"}}
    assert compare(write_config(tmp_path, solvers=plain), "--strict", "--check-time", "0") == 0
    assert results(tmp_path)[0]["confirmed_by"] == "clingo"
