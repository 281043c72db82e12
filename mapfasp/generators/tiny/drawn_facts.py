"""Random facts for a user's rule, taken from an answer set of the user's `--facts` program."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from clingo import Control

from mapfasp.errors import InputError
from mapfasp.problem.facts import FACT_PREDICATES, fact_lines
from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import PLAN
from mapfasp.rules.language.syntax import rule_set


def drawn_facts(random: Random, instance: Instance, program: Program) -> list[str] | None:
    """The atoms of a random answer set of `program` that the instance's rules read.

    None if the program has no answer set on this instance.
    """
    generator = rule_set(replace(instance, rules=(program,), facts=None))
    for rule in generator.rules:
        for atom in (atom for atom in rule.reads if atom.signature in PLAN):
            cause = f"facts are drawn before there is a plan, so {atom.signature} is never true"
            raise InputError(cause, rule.file, rule.line)
    seed = f"--seed={random.randrange(2**31)}"
    control = Control(["--warn=none", "--rand-freq=1", "--sign-def=rnd", seed])
    control.add("".join(fact_lines(instance)))
    add_trees(control, generator.trees)
    ground_checked(control)
    wanted = rule_set(instance).read
    with control.solve(yield_=True) as models:
        if (model := models.model()) is None:
            return None
        return [
            str(atom)
            for atom in sorted(model.symbols(atoms=True))
            if ("-" * atom.negative + atom.name, len(atom.arguments)) in wanted
            and FACT_PREDICATES.get(atom.name) != len(atom.arguments)
        ]
