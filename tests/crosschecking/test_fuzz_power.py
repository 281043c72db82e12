"""Faults that are planted, and that the fuzzer has to find."""

import argparse
from dataclasses import replace

import pytest

from mapfasp.cli import fuzz
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.trials import fuzz_budget, run_trial_in_process
from mapfasp.crosschecking.lineup import line_up
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.rules.language import syntax
from tests.own_backends import BUGS, PLAIN, edited_encoding

BUDGET = fuzz_budget(5)

# Where a fault last showed. The search begins there to save time, and wraps around.
HINTS = {
    "waits_at_the_goal_free": 35,
    "waits_at_most_twice": 9,
    "waits_only_on_its_start": 14,
    "swaps_between_wide_vertices": 14,
    "capacity_at_most_two": 108,
    "edges_both_ways": 39,
    "vanishes_a_step_early": 39,
    "vanishes_a_step_late": 91,
    "never_turns_back": 27,
    "steps_between_goals_free": 13,
    "stops_on_the_first_goal_of_a_set": 13,
    "a_goal_of_a_set_serves_one": 30,
    "without_pools": 11,
    "monitors": 367,
}


def is_faulty(instance, entries):
    return bool(run_trial_in_process(instance, Participants(entries), BUDGET).comparison.faults)


def first_faulty(fault, shape, seed, count, entries):
    begin = HINTS.get(fault, 0) % count
    for number in (*range(begin, count), *range(begin)):
        instance = random_instance(shape, seed, number)
        # What is worked out about a text is remembered, so the fault gets a text of its own.
        own = [replace(rule, text=f"{rule.text}% {fault}\n") for rule in instance.rules]
        if is_faulty(replace(instance, rules=tuple(own)), entries):
            return instance
    pytest.fail("no fault was found")


@pytest.mark.parametrize("bug", BUGS)
def test_the_default_run_finds_a_wrong_encoding(bug, tmp_path):
    parser = argparse.ArgumentParser()
    fuzz.configure(parser)
    given = parser.parse_args([])
    file = edited_encoding(tmp_path, *BUGS[bug])
    entries = line_up(["sat", "encoding"], {"encoding": {"file": file}})
    shape = Shape(given.size, given.agents)
    instance = first_faulty(bug, shape, given.seed, given.count, entries)
    assert not is_faulty(instance, line_up(["sat", "encoding"], {"encoding": {"file": PLAIN}}))


@pytest.mark.parametrize(
    ("fix", "instead"),
    [("without_pools", lambda rule, _names: rule.unpool()), ("monitors", lambda _rule: ())],
)
def test_generated_rules_find_a_fix_that_is_taken_out(fix, instead, monkeypatch):
    monkeypatch.setattr(syntax, fix, instead)
    entries = line_up(["sat", "mdd-sat", "exhaustive"], {})
    instance = first_faulty(fix, Shape(generated_rules=True), 0, 3000, entries)
    monkeypatch.undo()
    assert not is_faulty(instance, entries)
