import pytest
from ortools.sat.sat_parameters_pb2 import SatParameters

from mapfasp import solve
from mapfasp.backends.cpsat.options import REFUSED, SOUND, CpSatOptions
from mapfasp.backends.options import listed_options
from mapfasp.errors import BackendError, InputError
from mapfasp.generators.instances import Recipe, generate
from tests.backends.eager import PASSING, busy_grid, solved

# Its optimum is 29.
NINE_AGENTS = generate(Recipe("open", 4, 4), agents=9, seed=3)


@pytest.mark.parametrize(
    "options",
    [
        {"cp_model_presolve": "true", "linearization_level": "2"},
        {"optimize_with_core": "False", "search_branching": "PORTFOLIO_SEARCH"},
        {"num_workers": "2"},
        {"num_search_workers": "2"},
        {"use_pb_resolution": "false", "use_exact_lp_reason": "true"},
        {"name": 'say "Zoë"'},
    ],
    ids=str,
)
def test_native_options_keep_the_optimum(options):
    assert solved("cpsat", PASSING, options)[0].cost == 11


def test_options_and_the_seed_reach_the_solver():
    parameters = CpSatOptions({"symmetry_level": "2"}).parameters(seed=5)
    assert (parameters.symmetry_level, parameters.random_seed, parameters.num_workers) == (2, 5, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"num_worker": "2"}, "did you mean 'num_workers'"),
        ({"num_workers": "many"}, "cannot be 'many'"),
        ({"num_workers": ""}, "cannot be ''"),
        ({"num_workers": "-3"}, "num_workers"),
        ({"search_branching": "best"}, "one of AUTOMATIC_SEARCH"),
        ({"num_workers": "1 absolute_gap_limit: 9"}, "cannot be"),
        ({"absolute_gap_limit": "9"}, "without a proof"),
        ({"relative_gap_limit": "0.5"}, "without a proof"),
        ({"subsolver_params": "{absolute_gap_limit: 9}"}, "unchecked"),
        ({"also_bump_variables_in_conflict_reasons": "true"}, "wrong optima"),
        ({"use_optional_variables": "true"}, "wrong optimum"),
        ({"use_pb_resolution": "true"}, "only its feasible solutions"),
        ({"use_exact_lp_reason": "false"}, "floating-point"),
        ({"extra_subsolvers": '["core", "max_hs"]'}, "floating-point"),
        ({"log_to_stdout": "true"}, "standard output"),
        ({"subsolvers": "no_such_search"}, "no_such_search"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        CpSatOptions(options)


@pytest.mark.parametrize(
    "options",
    [
        {"max_deterministic_time": "0"},
        {"stop_after_presolve": "true"},
        {"stop_after_first_solution": "true", "optimize_with_core": "false"},
    ],
    ids=str,
)
def test_a_search_that_is_cut_short_is_an_error(options):
    with pytest.raises(BackendError, match="before it had a proof"):
        solved("cpsat", busy_grid(3, agents=10), options)


def test_the_log_goes_to_standard_error(capfd):
    solved("cpsat", PASSING, {"log_search_progress": "true"})
    out, err = capfd.readouterr()
    assert not out and "CP-SAT" in err


def test_every_parameter_of_the_installed_solver_has_been_judged():
    """On a failure, read the new parameter's comment, and add it to `SOUND` or to `REFUSED`."""
    assert set(SatParameters.DESCRIPTOR.fields_by_name) - listed_options(SOUND) == set(REFUSED)


def test_no_allowed_switch_changes_the_optimum():
    """`also_bump_variables_in_conflict_reasons`, a heuristic by its comment, gives 30 here."""
    never_finish = {"optimize_with_lb_tree_search", "use_ls_only", "use_probing_search"}
    stop_early = {"stop_after_presolve", "stop_after_root_propagation"}
    for key in sorted(listed_options(SOUND) - never_finish - stop_early):
        field = SatParameters.DESCRIPTOR.fields_by_name.get(key)
        if field is not None and field.type == field.TYPE_BOOL:
            flipped = str(not getattr(CpSatOptions({}).parameters(seed=0), key))
            assert solved("cpsat", NINE_AGENTS, {key: flipped})[0].cost == 29, key


def test_a_search_that_never_ends_is_held_to_the_time_limit():
    options = {"use_probing_search": "true"}
    result = solve(NINE_AGENTS, "cpsat", options=options, time_limit=1, assist=False)
    assert (result.status, result.stats["limit"], result.paths) == ("unknown", "time", None)
    assert result.lower_bound < 29
