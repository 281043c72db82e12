"""Runs what docs/rules.md shows."""

import re
import shlex
from pathlib import Path

import pytest

from mapfasp.cli.main import main
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.loading import builtin_names
from tests.rules.helpers import ruled

PAGE = (Path(__file__).parents[2] / "docs" / "rules.md").read_text()


def test_the_commands_print_what_the_page_shows(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)
    assert sum(language == "console" for language, _, _ in blocks) >= 6
    for language, name, text in blocks:
        if language != "console":
            (tmp_path / name).write_text(text)
            continue
        command, *shown = text.splitlines()
        code = main(shlex.split(command)[2:])
        printed = "".join(capfd.readouterr())
        assert code == (1 if shown[0].startswith("illegal") else 0), printed
        for line in shown:
            wanted = r"\s+".join(map(re.escape, line.removesuffix("...").split()))
            assert re.search(rf"{wanted}(\s|$)", printed), (command, printed)


@pytest.mark.parametrize(("text", "way"), re.findall(r"^\| `(.*\.)` \| ([a-z ]+) \|$", PAGE, re.M))
def test_the_table_of_ways(text, way):
    assert [handling.way for handling in RuleAnalysis(ruled(text)).handlings()] == [way]


def test_the_page_and_the_command_list_the_same_rules_and_facts(capsys):
    assert main(["rules"]) == 0
    entries = re.split(r"\n(?=\w)", capsys.readouterr().out)
    listed = {e.split()[0]: re.findall(r"(\w+\(\S+\)):", e) for e in entries}
    rows = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", PAGE, re.MULTILINE)
    assert {name: re.findall(r"`(.*?)`", facts) for name, facts in rows} == listed
    assert list(listed) == builtin_names()


def test_the_command_prints_one_rule(capsys):
    assert main(["rules", "no_u_turns"]) == 0
    assert ":- move(A,U,V,T), move(A,V,U,T+1)." in capsys.readouterr().out
    assert main(["rules", "closure"]) == 2
    assert "did you mean 'closures'" in capsys.readouterr().err
