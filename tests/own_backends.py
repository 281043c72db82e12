"""The documented example backends, and ways to break them."""

import shlex
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
PLAIN = ROOT / "docs" / "examples" / "plain.lp"
JOINT_SEARCH = shlex.join([sys.executable, str(PLAIN.with_name("joint_search.py"))])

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
