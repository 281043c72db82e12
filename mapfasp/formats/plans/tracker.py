"""The CSV of the MAPF tracker: a row for each solution, with a string of moves for each agent."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator

from mapfasp.errors import InputError
from mapfasp.formats.losses import refuse_goal_sets, warn_of_losses
from mapfasp.formats.plans.cell_paths import check_steps, name_at, start_cells, step_lists, walk
from mapfasp.formats.words import whole_number
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Cell
from mapfasp.problem.plan import Plan
from mapfasp.system.files import excerpt, line_at, warn
from mapfasp.system.input_limits import MAX_FILE_BYTES

_STEPS = {"u": (0, -1), "d": (0, 1), "l": (-1, 0), "r": (1, 0), "w": (0, 0)}
_LETTERS = {step: letter for letter, step in _STEPS.items()}
_FLIP = str.maketrans("ud", "du")
_RUN = re.compile(r"([0-9]{0,9})([udlrw])")
_SCENARIO = re.compile(r"(\w[\w.-]*)-(even|random)-([0-9]+)")
_SCENARIO_COLUMNS = ("map_name", "scen_type", "type_id")
_COLUMNS = (*_SCENARIO_COLUMNS, "agents", "solution_cost", "solution_plan", "flip_up_down")


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    """The plan in the CSV: of several rows, the one for this scenario and number of agents."""
    starts = start_cells(instance, "tracker", file)
    if not starts:
        raise InputError("the tracker's plans hold no starts: give the scenario, not its map", file)
    line, row = _chosen(_rows(text, file), file, instance)
    moves = _moves(row)
    if (stated := _stated_agents(row)) not in (None, len(moves)):
        cause = f"the row is for {stated} agents, but its solution_plan is for {len(moves)}"
        raise InputError(cause, file, line)
    flip = row.get("flip_up_down", "").strip().lower()
    if flip not in ("", "true", "false", "1", "0"):
        raise InputError(f"flip_up_down must be TRUE or FALSE, not {excerpt(flip)}", file, line)
    if flip in ("true", "1"):
        moves = [letters.translate(_FLIP) for letters in moves]
    for letters in moves:
        if _RUN.sub("", letters):
            cause = f"a path is made of u, d, l, r, w and counts, not {excerpt(letters)}"
            raise InputError(cause, file, line)
    counts = (int(run[1] or 1) for letters in moves for run in _RUN.finditer(letters))
    check_steps(sum(counts), file, line)
    # A path beyond the instance's agents has no start; the validator reports it by name.
    origins = itertools.chain(starts, itertools.repeat((0, 0)))
    paths = [walk(start, _steps(letters)) for letters, start in zip(moves, origins, strict=False)]
    if _are_upside_down(instance, paths):
        warn("the goals are reached if u and d are exchanged: check flip_up_down", file, line)
    return {name_at(instance, index): path for index, path in enumerate(paths)}


def format_plan(instance: Instance, plan: Plan) -> str:
    # A row claims its cost for the scenario of that name.
    refuse_goal_sets(instance, "tracker")
    steps = step_lists(instance, plan, "tracker")
    warn_of_losses(instance, "tracker")
    scenario = _SCENARIO.fullmatch(instance.name)
    if scenario is None:
        columns = ", ".join(_SCENARIO_COLUMNS)
        warn(f"the instance is not named like a benchmark scenario, so {columns} are left empty")
    moves = "\n".join(map(_letters, steps))
    names = scenario.groups() if scenario else ("", "", "")
    output = io.StringIO()
    row = (*names, len(steps), sum(map(len, steps)), moves, "FALSE")
    csv.writer(output, lineterminator="\n").writerows([_COLUMNS, row])
    return output.getvalue()


def _rows(text: str, file: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number and its cells by column, for any delimiter and any preamble."""
    header = re.search(r"^.*solution[_ ]plan.*$", text, re.IGNORECASE | re.MULTILINE)
    assert header is not None
    first = line_at(text, header.start())
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    reader = csv.reader(
        io.StringIO(text[header.start() :]),
        delimiter=max(",;\t|", key=header[0].count),
        skipinitialspace=True,
    )
    titles = [title.strip().lower().replace(" ", "_") for title in next(reader)]
    if titles.count("solution_plan") != 1:
        raise InputError("the header must have one column solution_plan", file, first)
    line = first + reader.line_num
    for cells in reader:
        if any(cell.strip() for cell in cells):
            if len(cells) <= titles.index("solution_plan"):
                raise InputError("the row ends before its solution_plan", file, line)
            yield line, dict(zip(titles, cells, strict=False))
        line = first + reader.line_num


def _chosen(
    rows: Iterator[tuple[int, dict[str, str]]], file: str, instance: Instance
) -> tuple[int, dict[str, str]]:
    first_two = list(itertools.islice(rows, 2))
    if len(first_two) == 1:
        return first_two[0]
    scenario = _SCENARIO.fullmatch(instance.name)
    wanted = dict(zip(_SCENARIO_COLUMNS, scenario.groups() if scenario else (), strict=False))
    fitting = (
        (line, row)
        for line, row in itertools.chain(first_two, rows)
        if all(row.get(column, value).strip() == value for column, value in wanted.items())
        and (_stated_agents(row) or len(_moves(row))) == len(instance.agents)
    )
    found = list(itertools.islice(fitting, 2))
    subject = f"{instance.name} with {len(instance.agents)} agents"
    if not found:
        raise InputError(f"no row is for {subject}; --agents chooses the row", file)
    if len(found) > 1:
        raise InputError(f"this row and line {found[0][0]} both fit {subject}", file, found[1][0])
    return found[0]


def _stated_agents(row: dict[str, str]) -> int | None:
    return whole_number(row.get("agents") or row.get("agent_count", ""))


def _moves(row: dict[str, str]) -> list[str]:
    """Each agent's string of moves.

    An empty line is an agent that never moves, unless the row then has too many agents.
    """
    moves = [letters.strip().lower() for letters in row["solution_plan"].split("\n")]
    stated = _stated_agents(row) or len(moves)
    while len(moves) > stated and not moves[-1]:
        moves.pop()
    return moves if len(moves) <= stated else [letters for letters in moves if letters]


def _steps(letters: str) -> list[Cell]:
    steps: list[Cell] = []
    for count, letter in _RUN.findall(letters):
        steps += [_STEPS[letter]] * int(count or 1)
    return steps


def _letters(steps: list[Cell]) -> str:
    runs = ((len(list(run)), _LETTERS[step]) for step, run in itertools.groupby(steps))
    return "".join(f"{count}{letter}" if count > 1 else letter for count, letter in runs)


def _are_upside_down(instance: Instance, paths: list[list[Cell]]) -> bool:
    def are_goals(ends: list[Cell]) -> bool:
        found = zip(map(instance.graph.find, ends), instance.agents, strict=True)
        return all(end is not None and end in agent.goals for end, agent in found)

    mirrored = [(path[-1][0], 2 * path[0][1] - path[-1][1]) for path in paths]
    is_whole = len(paths) == len(instance.agents)
    return is_whole and are_goals(mirrored) and not are_goals([path[-1] for path in paths])
