import re
from contextlib import suppress
from random import Random

import pytest

from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.generators.tiny.rule_text.grammar import Grammar
from mapfasp.generators.tiny.rule_text.language import LANGUAGE
from mapfasp.generators.tiny.rule_text.natural import NATURAL
from mapfasp.rules.language.overflow import SumOverflow
from mapfasp.rules.language.syntax import rule_set
from tests.rules.helpers import BAY, BAY_ROUTES, ruled

SHAPES = ("TOGETHER", "BACK", "CARRYING", "CLOCK", "HAPPENING", "COUNTING", "END", "CHOOSING")
LITERALS = ("ATOM", "AGGREGATE", "CONDITIONAL", "ARITHMETIC")


@pytest.mark.parametrize(
    "word", [*SHAPES, *LITERALS, "HELPER", "CONSTRAINT", "BARE", "WITH_HELPERS"]
)
def test_every_template_gives_valid_rules(word):
    """A rule that all backends refuse would test nothing."""
    grammar = Grammar(Random(0), BAY, BAY_ROUTES)
    for template in (NATURAL | LANGUAGE)[word]:
        text = grammar.rules(f":- at(A,_,T); {template}." if word in LITERALS else template, "")
        with suppress(SumOverflow):  # huge weights are drawn on purpose
            assert rule_set(ruled(grammar.facts(text) + text)), text


def test_the_seed_decides_the_rules():
    def text(number):
        return random_instance(Shape(generated_rules=True), 3, number).rules[0].text

    assert text(1) == text(1) != text(2)


@pytest.fixture(scope="module")
def composed():
    drawn = (random_instance(Shape(generated_rules=True), 0, number) for number in range(200))
    return [i for i in drawn if re.search(r"(fact|helper)\d", i.rules[0].text)]


def test_composed_rules_are_valid(composed):
    assert len(composed) > 100
    assert all(rule_set(instance).rules for instance in composed)


@pytest.mark.parametrize(
    ("construct", "pattern"),
    [
        ("a timetable for each agent", r"^helper\d\(A,T\) :- (?!.*(at|move)\().*fact\d\("),
        ("a helper for each agent", r"^helper\d\(A,T\) :- .*move\(A"),
        ("a helper that is carried backwards", r"^(helper\d)\(.*T-1\) :- .*\1\("),
        ("an offset on a helper", r"^:- .*helper\d\([^)]*T[-+]"),
        ("an offset from the facts", r"(at|move)\(.*T[-+]N\)"),
        ("different facts", r'(fact\d+)\(a,(\d)\)\. \1\("B 2",(?!\2)\d\)'),
        ("a number as a name", r"(at|move)\(\d,"),
        ("an agent as a number", r"[-+]A\b"),
        ("undefined arithmetic", r"[/\\]0|\+none"),
        ("negation in an aggregate", r"#count\{[^}]* not "),
        ("a time-bound variable in an aggregate", r"fact\d+\((?=[^)]*T)[^)]*([VN])[^{]*\{[^}]*\1"),
        ("a conditional literal", r"\) : "),
        ("three constraints", r"^:- .*\n:- .*\n:- "),
    ],
)
def test_the_composed_rules_have(construct, pattern, composed):
    assert any(re.search(pattern, i.rules[0].text, re.MULTILINE) for i in composed), construct
