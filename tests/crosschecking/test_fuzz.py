import itertools

import pytest

from mapfasp import load_instance
from mapfasp.crosschecking.crosscheck import Budget
from mapfasp.crosschecking.fuzz import in_process
from mapfasp.crosschecking.fuzz.participants import PROOF, Participants
from mapfasp.crosschecking.fuzz.shrinking import shrunk
from mapfasp.crosschecking.fuzz.trials import fuzz_budget, run_trial_in_process
from mapfasp.crosschecking.lineup import line_up
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.generators.tiny.instances import VARIETIES, Shape, random_instance
from mapfasp.generators.tiny.rules import RULE_FACTS
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.protocol import Infeasible
from mapfasp.rules.language.loading import builtin_names, check_programs
from mapfasp.search.distances import Distances
from tests.rules.helpers import ruled


def drawn(count=150, **shape):
    return [random_instance(Shape(**shape), 0, number) for number in range(count)]


def varieties(instance):
    graph = instance.graph
    has = {
        "grids": graph.free is not None,
        "roadmaps": graph.free is None,
        "one-way": graph.reverse is not graph,
        "capacities": instance.capacity.max() > 1,
        "makespan": instance.objective == "makespan",
        "swaps": instance.swaps,
        "vanish": not instance.parks,
        "goal-sets": instance.has_goal_sets,
        "lengths": any("/" in str(name) for name in graph.names or ()),
    }
    return {variety for variety, present in has.items() if present}


def test_the_seed_and_the_number_decide_the_instance():
    def text(seed, number):
        return write_instance(random_instance(Shape(random_rules=True), seed, number))

    assert text(1, 23) == text(1, 23)
    assert len({text(1, 23), text(1, 24), text(12, 3)}) == 3


def test_every_variety_is_drawn_with_shared_starts_and_goals():
    instances = drawn()
    assert set().union(*map(varieties, instances)) == set(VARIETIES)
    assert any(len({a.start for a in i.agents}) < len(i.agents) for i in instances)
    assert any(len({a.goal for a in i.agents}) < len(i.agents) for i in instances if i.parks)


@pytest.mark.parametrize("variety", VARIETIES)
def test_a_variety_can_be_left_out(variety):
    assert not any(variety in varieties(i) for i in drawn(60, without=frozenset([variety])))


@pytest.mark.parametrize(("size", "agents"), [(2, 1), (2, 9), (3, 4), (12, 12)])
def test_instances_keep_to_the_size_and_reach_the_backends(size, agents):
    for instance in drawn(60, size=size, agents=agents):
        assert 1 <= len(instance.agents) <= agents
        assert instance.graph.size <= size * size
        assert quick_proof(instance) is None


@pytest.mark.filterwarnings("error")
def test_every_built_in_rule_is_drawn_with_facts_that_it_reads():
    instances = drawn(random_rules=True)
    for instance in instances:
        check_programs(instance)
    assert {r.name for i in instances for r in i.rules} == set(RULE_FACTS) == set(builtin_names())


def test_shrinking_keeps_the_property_and_nothing_else(tmp_path):
    def two_agents_and_a_wide_vertex(instance):
        apart = len({agent.start for agent in instance.agents}) >= 2
        return apart and instance.capacity.max() >= 2 and quick_proof(instance) is None

    instances = filter(two_agents_and_a_wide_vertex, drawn(25, size=7, agents=6, random_rules=True))
    smallest = [shrunk(instance, two_agents_and_a_wide_vertex) for instance in instances]
    assert len(smallest) > 8
    for instance in smallest:
        assert len(instance.agents) == 2
        assert sorted(instance.capacity)[-2:] == [1, 2]
        assert not instance.programs and not instance.swaps
        (tmp_path / "small.yaml").write_text(write_instance(instance))
        assert set(fact_lines(load_instance(tmp_path / "small.yaml"))) == set(fact_lines(instance))
    assert sorted(instance.graph.size for instance in smallest)[len(smallest) // 2] <= 3


def test_goal_sets_come_in_every_form_and_with_every_other_variety():
    instances = [instance for instance in drawn(400) if instance.has_goal_sets]
    assert set().union(*map(varieties, instances)) == set(VARIETIES)
    pairs = [
        (set(a.goal_set), set(b.goal_set), i.graph.size)
        for i in instances
        for a, b in itertools.permutations(i.agents, 2)
    ]
    assert any(len(one) == size for one, _, size in pairs)
    assert any(one == other and 1 < len(one) < size for one, other, size in pairs)
    assert any(one & other and one - other and other - one for one, other, _ in pairs)


def test_goal_sets_and_corridors_are_shrunk():
    def far_from_a_choice(instance):
        choosers = [i for i, agent in enumerate(instance.agents) if agent.goal_set]
        far = any(Distances(instance).shortest[index] > 1 for index in choosers)
        return far and quick_proof(instance) is None

    instances = list(filter(far_from_a_choice, drawn(200, without=frozenset(["grids"]))))
    assert sum("lengths" in varieties(instance) for instance in instances) > 1
    for instance in instances:
        smallest = shrunk(instance, far_from_a_choice)
        assert [len(agent.goals) for agent in smallest.agents] == [2]
        assert smallest.graph.size <= 5


def test_a_backend_that_refuses_a_construct_is_left_out_and_not_blamed():
    head_cycle = ruled("p; q :- time(1). p :- q. q :- p. :- not p.")
    both = Participants(line_up(["clingo", "mdd-sat"], {}))
    trial = run_trial_in_process(head_cycle, both, fuzz_budget(600, checks=600))
    assert (trial.tally, list(trial.declined)) == ("uncompared", ["mdd-sat"])


def test_a_false_proof_is_refuted_however_fast_the_backends_are(monkeypatch):
    monkeypatch.setattr(in_process, "first_proof", lambda *_: Infeasible("it is written"))
    sat = Participants(line_up(["sat"], {}))
    trial = run_trial_in_process(ruled(":- time(9)."), sat, Budget(600, None, 600))
    assert (trial.fault.backend, trial.fault.kind) == (PROOF, "false-infeasible")
