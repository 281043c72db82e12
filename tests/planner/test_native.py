import os
import subprocess
import sys

from tests.own_backends import ROOT

PLAN_AND_PRINT = """
import itertools, sys
from mapfasp.planner import incumbents, puzzles
from mapfasp.system import native
from tests.planner.helpers import on_rows

incumbents._FIRST_WORK_FOR_A_DELAY = 50
native.PATIENCE.update(loading=float(sys.argv[1]), compiling=float(sys.argv[1]))
crowd = on_rows(["..2.@...", "........", ".@@.@.@.", "........"], 16)
news = itertools.islice(incumbents.improving_plans(crowd, 0), 4)
print([getattr(each, "routes", None) for each in news])
print(list(puzzles.solve_puzzle(on_rows(["...", ".@.", "...", "@.@"], 4))))
sys.exit(len({each for each, _ in native.compiled_so_far() if ".planner." in each.__module__}))
"""


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True)


def test_compiled_kernels_give_the_plans_of_the_interpreter():
    interpreted, compiled = (python(PLAN_AND_PRINT, seconds) for seconds in ("inf", "0"))
    assert (interpreted.stderr, compiled.stderr) == (b"", b"")
    assert (interpreted.returncode, compiled.returncode) == (0, 7)
    assert compiled.stdout == interpreted.stdout


SOLVE_AND_TIDY = """
import sys; sys.path.insert(0, sys.argv[1])
import mapfasp
from mapfasp.planner.optima import tidied_plans
from mapfasp.system.kernels import store
from tests.tiny_instances import line, on_edges

store.PACKAGED = sys.argv[1]
print(mapfasp.solve(mapfasp.load_instance("instances/warehouse.yaml")).status)
print(next(tidied_plans(on_edges(line(0, 2), [(1, 2)]), [[1, 0, 1, 2]], [0])) == [[1, 2]])
"""


def test_a_quick_solve_does_without_numba_even_if_nothing_is_compiled(tmp_path):
    (tmp_path / "numba.py").write_text("raise SystemExit('imported')")
    printed = python(SOLVE_AND_TIDY, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)).stdout
    assert printed.split() == [b"optimal", b"True"]
