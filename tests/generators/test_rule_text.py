from random import Random

import pytest

from mapfasp.errors import InputError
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
        try:
            rule_set(ruled(grammar.facts(text) + text))
        except InputError as error:
            assert isinstance(error, SumOverflow), text


def test_the_seed_decides_the_rules():
    def text(number):
        return random_instance(Shape(generated_rules=True), 3, number).rules[0].text

    assert text(1) == text(1) != text(2)
