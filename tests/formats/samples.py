"""One small instance in every format, and ways to compare and to refuse."""

import pytest

from mapfasp.errors import InputError
from mapfasp.problem.facts import fact_lines

GRID = """\
map:
  dimensions: [5, 2]
  obstacles: [[0, 1], [1, 1], [3, 1], [4, 1]]
agents:
  - {name: a0, start: [0, 0], goal: [4, 0]}
  - {name: a1, start: [1, 0], goal: [3, 0]}
"""
MAP = "type octile\nheight 2\nwidth 5\nmap\n.....\n@@.@@\n"
SCENARIO = "version 1\n0\tbay.map\t5\t2\t0\t0\t4\t0\t4\n0\tbay.map\t5\t2\t1\t0\t3\t0\t2\n"
PLAN = {
    "a0": [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)],
    "a1": [(1, 0), (2, 0), (2, 1), (2, 0), (3, 0)],
}


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def meaning(instance):
    """Everything that makes the problem what it is."""
    return (
        sorted(fact_lines(instance)),
        [agent.name for agent in instance.agents],
        (instance.objective, instance.swaps, instance.at_goal),
        [program.text for program in instance.programs],
    )


def assert_refused(read, path, line, cause):
    with pytest.raises(InputError) as caught:
        read(path)
    assert (caught.value.file, caught.value.line) == (str(path), line), caught.value
    assert cause in caught.value.cause
