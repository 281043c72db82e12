"""Checks the tables of docs/rules.md."""

import re
from pathlib import Path

import pytest

from mapfasp.cli.main import main
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.loading import builtin_names
from tests.rules.helpers import ruled

PAGE = (Path(__file__).parents[2] / "docs" / "rules.md").read_text()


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
