import json

from mapfasp import load_instance, verify
from mapfasp.compare.agreement import KnownOptima, check_agreement
from tests.compare.helpers import attempt, compare, jobs_of, results, shell_solver, write_config

CERTIFIED = {"backend": "sat", "certificate": True}


def test_a_certificate_is_verified_and_kept_and_says_who_is_wrong(tmp_path, capsys):
    config = write_config(tmp_path, solvers=[CERTIFIED, shell_solver("echo cost 2")])
    for flags in ([], ["--report-only"]):
        assert compare(config, *flags) == 1
        said = capsys.readouterr().out
        assert "peer is wrong: " in said
        assert "by a verified certificate, no plan costs less than 3" in said
    ours, theirs = results(tmp_path)
    assert (ours["verified"], ours["verified_bound"], theirs["verified"]) == ("optimal", "3", "")
    file = tmp_path / "out" / ours["certificate"]
    assert verify(load_instance(tmp_path / "tiny.yaml"), file).status == "optimal"
    stored = (tmp_path / "out" / "results.jsonl").read_text().splitlines()
    assert all("certificate" not in json.loads(line) for line in stored)


def test_a_verified_certificate_satisfies_strict(tmp_path):
    assert compare(write_config(tmp_path, solvers=CERTIFIED), "--strict", "--check-time", "0") == 0
    assert results(tmp_path)[0]["confirmed_by"] == "certificate"


def test_only_sat_gives_certificates(tmp_path, capsys):
    config = write_config(tmp_path, solvers={"backend": "clingo", "certificate": True})
    assert compare(config) == 2
    assert "only the backend sat" in capsys.readouterr().err


def test_a_wrong_certificate_is_a_disagreement(tmp_path):
    (job,) = jobs_of(tmp_path, solvers=CERTIFIED)
    found = {"status": "wrong", "lower_bound": 2, "reason": "cores[0] does not follow"}
    agreement = check_agreement([attempt(job, stats={"verification": found})], KnownOptima([]))
    (text,) = agreement.disagreements
    assert "sat wrote a certificate that is wrong: cores[0]" in text
    assert not agreement.proved_independently


def test_nobody_is_blamed_for_a_validated_plan_below_a_verified_bound(tmp_path):
    ours, theirs = jobs_of(tmp_path, solvers=[CERTIFIED, shell_solver("true")])
    found = {"status": "optimal", "lower_bound": 3}
    both = [attempt(ours, stats={"verification": found}), attempt(theirs, cost=2, validated=True)]
    (text,) = check_agreement(both, KnownOptima([])).disagreements
    assert "wrong" not in text
