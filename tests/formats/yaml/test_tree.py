import json

import pytest

from mapfasp.formats.yaml import parser
from mapfasp.formats.yaml.tree import parse_yaml, read_yaml
from tests.formats.samples import assert_refused, saved

LAUGHS = "a0: &a0 [x, y, z]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30)
)


def test_scalars_stay_as_typed():
    words = ["no", "007", "1e3", "0x10", "1_000", "12:30", "null", "2024-01-02", "1.50"]
    assert [item.text() for item in parse_yaml(f"[{', '.join(words)}]").items()] == words


def test_numbers_may_be_quoted_or_padded():
    items = parse_yaml('[8, "8", " 8 ", 008, +8, 8.0]').items()
    assert [item.integer() for item in items] == [8] * 6


def test_values_know_their_lines_and_paths():
    root = parse_yaml("# note\nfirst:\n  - a\n\n  - {deep: 1}\nsecond: |\n  text\n").entries()
    deep = list(root["first"].items())[1].entries()["deep"]
    assert (deep.line, deep.path) == (5, "first[1].deep")
    assert (root["second"].key_line, root["second"].line) == (6, 7)


def test_aliases_and_merges_work():
    root = parse_yaml("base: &b {x: 1, y: 2}\nown: {<<: *b, y: 3}\nsame: *b\n")
    assert root.value["own"] == {"x": "1", "y": "3"}
    assert root.value["same"] == {"x": "1", "y": "2"}


def test_json_escapes_are_read_as_json_means_them():
    data = {"🤖": "\\ud83e\\udd16 / 🤖"}
    assert parse_yaml(json.dumps(data)).value == data


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: !!python/object/apply:builtins.len [[]]\n", 2, "not plain data"),
        ("a: 1\nb: 2\na: 3\n", 3, "'a' is given twice, first on line 1"),
        ("a: 1\n---\nb: 2\n", 3, "second YAML document"),
        ("a: &a [*a]\n", 1, "no finished anchor"),
        ("a: 1\n[1, 2]: 3\n", 2, "key must be plain text"),
        ("a:\n\tb: 1\n", 2, "not tabs"),
        ("a: [1, 2\nb: 3\n", 2, "begins on line 1"),
        ("a: 1\nb: \x07\n", 2, "control character"),
        ("# nothing\n", None, "empty"),
        pytest.param("[" * 100_000, 1, "deeper than the limit of 50", id="flow-nesting"),
        pytest.param("- " * 100_000, 1, "deeper than the limit of 50", id="block-nesting"),
        pytest.param(LAUGHS, 7, "aliases expand", id="aliases"),
        pytest.param(f"- &a {'x' * 10**6}\n- [{'*a, ' * 99}]", 2, "aliases expand", id="long"),
    ],
)
def test_bad_yaml_is_refused(tmp_path, text, line, cause):
    assert_refused(read_yaml, saved(tmp_path, "bad.yaml", text), line, cause)


@pytest.mark.parametrize(("text", "line"), [("[" + "1," * 20 + "]", None), ("-\n" * 20, 10)])
def test_too_many_values_are_refused(tmp_path, monkeypatch, text, line):
    monkeypatch.setattr(parser, "MAX_VALUES", 10)
    assert_refused(read_yaml, saved(tmp_path, "bad.yaml", text), line, "more than the limit")
