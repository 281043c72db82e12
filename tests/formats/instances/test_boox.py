import pytest

from mapfasp.errors import InputError
from mapfasp.formats.instances.boox import format_instance
from mapfasp.formats.instances.loading import build_instance, load_instance
from tests.formats.samples import assert_refused, saved

PLAIN = "V =\n(0,2,1)\n(1,0,0)\n(2,1,2)\nE =\n{0,1}\n{1,2}\n"
WIDE = "V =\n(0,1,2,1)\n(1,3,0,0)\n(2,1,1,2)\nE =\n{0,1}\n{1,2}\n"


@pytest.mark.parametrize(("text", "capacities"), [(PLAIN, [1, 1, 1]), (WIDE, [1, 3, 1])])
def test_files_with_and_without_capacities_are_read_and_written(tmp_path, text, capacities):
    untidy = "a title\n" + text.replace(",", ", ").replace("\n", "\r\n\r\n")
    instance = load_instance(saved(tmp_path, "line.mpf", untidy))
    assert [(a.name, a.start, a.goal) for a in instance.agents] == [("1", 2, 0), ("2", 0, 2)]
    assert instance.graph.successors(1) == [0, 2]
    assert instance.capacity.tolist() == capacities
    assert format_instance(instance) == text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (PLAIN.replace("(1,0,0)", "(0,0,0)"), 3, "vertex 0 is given twice"),
        (PLAIN.replace("(1,0,0)", "(1,2,0)"), 3, "agent 2 has a second start"),
        (PLAIN.replace("(1,0,0)", "(1,3,0)"), 3, "agent 3 has no goal"),
        (PLAIN.replace("(1,0,0)", "(1,0)"), 3, "expected (vertex,start,goal)"),
        (PLAIN.replace("(1,0,0)", "(1,0,0)< 2 >"), 3, "conflicts"),
        (PLAIN.replace("(1,0,0)", "(1,2,0,0)"), 3, "some vertices have a capacity"),
        (WIDE.replace("(1,3,", "(1,0,"), 3, "at least 1"),
        (PLAIN.replace("{1,2}", "{1,5}"), 7, "no vertex 5"),
        (PLAIN.partition("E")[0], 4, "no line 'E ='"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, line, cause):
    assert_refused(load_instance, saved(tmp_path, "bad.mpf", text), line, cause)


@pytest.mark.parametrize(
    ("undirected", "trips", "cause"),
    [(False, ["ab"], "one-way"), (True, ["ab", "aa"], "start"), (True, ["ab", "bb"], "goal")],
)
def test_what_the_format_cannot_hold_is_refused(undirected, trips, cause):
    roadmap = {"edges": [("a", "b")], "undirected": undirected}
    agents = [{"start": start, "goal": goal} for start, goal in trips]
    with pytest.raises(InputError, match=cause):
        format_instance(build_instance({"roadmap": roadmap, "agents": agents}))
