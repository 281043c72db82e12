"""Faults to plant in the analysis. Each makes the instance of its name in `faulty.py` go wrong."""

from dataclasses import replace

from mapfasp.rules.analysis import reading, translation
from mapfasp.rules.analysis.automata import construction as automata
from mapfasp.rules.analysis.automata import monitor
from mapfasp.rules.analysis.form import Aggregate, Atom, Fluent, rewritten
from mapfasp.rules.analysis.patterns import construction as patterns
from mapfasp.rules.analysis.terms import Time, as_time, number


def _around(owner, name, wrapper):
    """What to patch so that `wrapper` is called, with the true function as its first argument."""
    true = getattr(owner, name)
    return owner, name, lambda *arguments: wrapper(true, *arguments)


def _symmetry_without(is_overlooked):
    def representatives(true, facts, uses):
        return true(facts, [(a, [x for x in own if not is_overlooked(x)]) for a, own in uses])

    return _around(automata, "representatives", representatives)


def _clock_without_offsets(true, facts, literal, around):
    def bare(term):
        return Time(time.variable).term if (time := as_time(term)) and time.offset else None

    return true(facts, rewritten(literal, bare), around)


def _elements_without_aggregates(true, facts, literals, outer=None):
    return true(facts, [x for x in literals if not (outer and isinstance(x, Aggregate))], outer)


def _vertex_taken_for_the_agent(true, facts, rules):
    def bare(literal):
        is_seen = isinstance(literal, Fluent) and literal.predicate.name == "seen"
        return replace(literal, arguments=()) if is_seen else literal

    rules = [replace(x, head=bare(x.head), body=tuple(map(bare, x.body))) for x in rules]
    return true(facts, rules)


def _zero_for_undefined(true, name, *operands):
    return number(0) if name == "/" and operands[1].integer == 0 else true(name, *operands)


def _is_table(literal):
    return isinstance(literal, Atom) and literal.name.startswith("__table")


def _is_free(literal):
    return isinstance(literal, Fluent) and literal.predicate.name == "free"


_NOTHING_SHARED = patterns, "_resource", lambda *_: []

# The arguments of `setattr`.
FAULTS = {
    "timetable_agent": _symmetry_without(_is_table),
    "ownerless_helper": _symmetry_without(_is_table),
    "helper_for_any_name": _symmetry_without(_is_free),
    "timetable_offset": _around(monitor, "clock_of", _clock_without_offsets),
    "count_clock_variable": _NOTHING_SHARED,
    "count_drops_never": _around(patterns, "shape_of", _elements_without_aggregates),
    "agent_in_time_gap": _NOTHING_SHARED,
    "backwards_constant": _around(automata, "narrowed", _vertex_taken_for_the_agent),
    "undefined_link": _around(reading, "operation", _zero_for_undefined),
    "undefined_conditional": (translation.Translation, "_check_defined", lambda *_: None),
}
