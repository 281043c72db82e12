"""What a release wrote can still be read, and what it offered can still be called.

Each folder here holds one release's files. Its own commands wrote them, but for the config, the
rule and the script, and `surface.py` wrote `surface.jsonl`. Only the names of the host and its
kernel were taken out. Never edit them: a failure means that users' files or scripts would break.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

from mapfasp import load_instance, solve, validate
from mapfasp.cli.main import main
from tests.releases.surface import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.jsonl"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name, autouse=True)
def release(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))


def stored(name):
    return json.loads(Path(name).read_text())


def promised(part):
    entries = map(json.loads, Path("surface.jsonl").read_text().splitlines())
    return {name: members for kind, name, members in entries if kind == part}


def assert_has_the_keys(now, then):
    """Figures in `stats` are the backend's own, but for those that the manual names."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key == "stats":
                assert {"seconds", "phase_seconds", "peak_memory_mb"} <= now[key].keys()
            else:
                assert_has_the_keys(now[key], value)
    elif isinstance(then, list) and then and isinstance(then[0], dict):
        assert_has_the_keys(now[0], then[0])


@pytest.mark.parametrize("suffix", ["yaml", "scen", "lp", "mpf", "libmrp.yaml"])
def test_an_instance_has_the_optimum_that_it_had(suffix):
    result = solve(load_instance(f"rooms.{suffix}"))
    assert (result.status, result.cost) == ("optimal", stored("rooms.result.json")["cost"])


def test_a_seed_gives_the_instance_that_it_gave():
    flags = ["--width", "7", "--height", "7", "--agents", "4", "--seed", "1"]
    Path("now").mkdir()
    assert main(["generate", "rooms", *flags, "-o", "now/rooms.scen"]) == 0
    for name in ("rooms.scen", "rooms.map"):
        assert Path("now", name).read_text() == Path(name).read_text()


def test_every_plan_is_legal_at_the_cost_that_it_had():
    plans = [Path("rooms.result.json"), *Path().glob("rooms.plan-*")]
    verdicts = [validate(load_instance("rooms.yaml"), plan) for plan in plans]
    assert [(v.legal, v.cost) for v in verdicts] == [(True, stored(plans[0])["cost"])] * 6


def test_rules_bind_as_they_did(capfd):
    then = stored("bay.result.json")
    assert main(["solve", "bay.yaml", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["cost"] == then["cost"]
    assert validate(
        load_instance("bay.yaml", rules=["no_turning_back.lp"]), "bay.result.json"
    ).legal


@pytest.mark.parametrize(
    ("words", "file"),
    [
        ("solve rooms.yaml", "rooms.result.json"),
        ("validate rooms.yaml rooms.result.json --agents 3", "verdict.json"),
        ("crosscheck bay.yaml --backends sat,clingo", "crosscheck.json"),
    ],
)
def test_json_has_the_keys_that_it_had(words, file, capfd):
    main([*words.split(), "--json"])
    now = json.loads(capfd.readouterr().out)
    assert_has_the_keys(now, stored(file))
    assert now["format"] == stored(file)["format"]


def test_a_config_resumes_its_store_without_running_a_job(capfd):
    def table():
        with open("store/results.csv", newline="") as file:
            return list(csv.DictReader(file))

    then = table()
    assert main(["compare", "config.yaml", "--out", "store"]) == 0
    assert f"{len(then)} jobs: 0 run now" in capfd.readouterr().out
    for old, new in zip(then, table(), strict=True):
        assert new.keys() >= old.keys()
        assert [new[column] for column in old if column != "reason"] == [
            old[column] for column in old if column != "reason"
        ]


def test_functions_take_the_arguments_that_they_took():
    functions = surface()["functions"]
    for name, then in promised("functions").items():
        for argument, now in functions[name].items():
            if argument not in then:
                assert now["default"] is not None, f"{name} newly requires {argument}"
        for argument, was in then.items():
            for aspect, value in was.items():
                assert value in (None, functions[name][argument][aspect]), (name, argument)


def test_classes_have_the_members_that_they_had():
    classes = surface()["classes"]
    for name, members in promised("classes").items():
        assert set(members) <= set(classes[name]), name


def test_commands_take_the_flags_that_they_took():
    commands = surface()["commands"]
    for name, then in promised("commands").items():
        for flag, now in commands[name].items():
            assert not now["required"] or then[flag]["required"], (name, flag)
        for flag, was in then.items():
            now = commands[name][flag]
            assert now["values"] == was["values"] or (was["values"], now["values"]) == (None, "?")
            assert now["repeats"] == was["repeats"], (name, flag)
            assert not now["choices"] or set(was["choices"]) <= set(now["choices"]), (name, flag)
            # What the fuzzer draws, and for how long, follows the faults that it should find.
            assert now["default"] == was["default"] or name == "fuzz", (name, flag)
