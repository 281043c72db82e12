"""The documented example backends, and ways to break them."""

import shlex
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
PLAIN = ROOT / "docs" / "examples" / "plain.lp"
JOINT_SEARCH = shlex.join([sys.executable, str(PLAIN.with_name("joint_search.py"))])


def _also(rule):
    return "#minimize", f"{rule}\n#minimize"


# For each bug, the text of the plain encoding and what takes its place.
BUGS = {
    "capacity_off_by_one": ("} > C.", "} > C+1."),
    "no_swap_ban": (":- move(_,U,V,T), move(_,V,U,T), not option(swaps).", ""),
    "parked_agent_takes_no_place": ("present(A,T) :- agent(A), time(T), not option(vanish).", ""),
    "horizon_one_short": ("time(0..H) :-", "time(0). time(0..H-1) :-"),
    "horizon_capped": ("time(0..H) :- horizon(H).", "time(T) :- horizon(H), T = 0..H, T < 4."),
    "waits_at_the_goal_free": (
        "1,A,T : busy(A,T)",
        "1,A,T : move(A,_,_,T); 1,A,T : at(A,V,T), not goal(A,V), T > 0",
    ),
    "following_banned": (
        "#minimize",
        ":- move(_,_,V,T), at(B,V,T-1), present(B,T-1), capacity(V,1).\n#minimize",
    ),
    "waits_at_most_twice": _also(":- agent(A), #count{ T : busy(A,T), not move(A,_,_,T) } > 2."),
    "no_rotation": _also(":- move(_,U,V,T), move(_,V,W,T), move(_,W,X,T), move(_,X,U,T), U != W."),
    "never_leaves_its_goal": _also(":- goal(A,V), move(A,V,_,_)."),
    "never_turns_back": _also(":- move(A,U,V,T), move(A,V,U,T+1)."),
    "waits_only_on_its_start": _also(":- busy(A,T), not move(A,_,_,T), at(A,V,T), not start(A,V)."),
    "one_agent_on_an_edge": _also(":- move(A,U,V,T), move(B,U,V,T), A < B."),
    "swaps_between_wide_vertices": ("not option(swaps).", "not option(swaps), capacity(V,1)."),
    "capacity_at_most_two": _also(":- vertex(V), time(T), 3 { at(A,V,T) : present(A,T) }."),
    "edges_both_ways": ("edge(U,V) } 1", "edge(U,V); move(A,U,V,T) : edge(V,U) } 1"),
    "vanishes_a_step_early": ("present(A,T) :- busy(A,T).", "present(A,T) :- busy(A,T+1)."),
    "vanishes_a_step_late": _also("present(A,T+1) :- busy(A,T), time(T+1)."),
    "only_the_first_goal": _also(":- at(A,V,T), not time(T+1), goal(A,U), U < V."),
    "steps_between_goals_free": (
        "busy(A,T) :- move(A,_,_,T).",
        "busy(A,T) :- move(A,U,V,T), 1 { not goal(A,U); not goal(A,V) }.",
    ),
    "stops_on_the_first_goal_of_a_set": _also(":- goal(A,U), goal(A,V), move(A,U,V,_)."),
    "a_goal_of_a_set_serves_one": _also(
        ":- at(A,V,T), at(B,V,T), A != B, not time(T+1), goal(A,U), U != V."
    ),
}


def edited_encoding(folder, old, new):
    text = PLAIN.read_text()
    assert text.count(old) == 1
    path = folder / "mine.lp"
    path.write_text(text.replace(old, new))
    return str(path)


def python_program(folder, source):
    path = folder / "my solver.py"
    path.write_text(f"import json, sys, time\n{source}\n")
    return shlex.join([sys.executable, "-S", str(path)])
