import numpy as np
import pytest

from mapfasp import InputError, build_instance, draw, solve, validate
from tests.rules.helpers import BAY, ruled

FORMS = {
    "array": np.array,
    "floats": lambda path: np.array(path, dtype=np.float32),
    "list of arrays": lambda path: list(np.array(path, dtype=np.uint8)),
    "pairs of NumPy integers": lambda path: [tuple(cell) for cell in np.array(path)],
}


@pytest.mark.parametrize("instance", [BAY, ruled(":- at(a,(2,1),_).")])
def test_a_result_and_numpy_paths_are_plans(instance):
    result = solve(instance)
    assert validate(instance, result).cost == 8
    for form in FORMS.values():
        plan = {name: form(path) for name, path in result.paths.items()}
        assert validate(instance, plan).cost == 8
        assert draw(instance, plan).svg() == draw(instance, result.paths).svg()
    assert not validate(instance, {**plan, "a": np.array([[0, 0], [4, 0]])}).legal


@pytest.mark.parametrize("names", [[3, 5], ["hall", "Room 2"], [3, "hall"]])
def test_an_array_of_names(names):
    agents = [{"name": "a", "start": names[0], "goal": names[1]}]
    instance = build_instance({"roadmap": {"edges": [names]}, "agents": agents})
    assert validate(instance, {"a": np.array(names)}).cost == 1


@pytest.mark.parametrize("path", [np.array(3), np.zeros((2, 3)), [[0, np.nan]], [[np.inf, 0]]])
def test_what_is_no_path(path):
    with pytest.raises(InputError, match="the path of agent a"):
        validate(BAY, {"a": path})


def test_a_result_without_a_plan_is_drawn_but_not_judged():
    instance = build_instance(
        {"map": {"rows": ".@."}, "agents": [{"start": [0, 0], "goal": [2, 0]}]}
    )
    result = solve(instance)
    assert "proved to have no plan" in draw(instance, result).svg()
    with pytest.raises(InputError, match="no plan: its status is 'infeasible'"):
        validate(instance, result)
