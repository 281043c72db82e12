import pytest

from mapfasp.backends.clingo.options import ClingoOptions
from mapfasp.errors import BackendError, InputError
from tests.backends.eager import PASSING, busy_grid, solved


@pytest.mark.parametrize(
    "options",
    [
        {"opt-strategy": "bb"},
        {"opt_usc_shrink": "min", "--configuration": "trendy"},
        {"backprop": "true", "restart-on-model": "false", "eq": "0"},
        {"heuristic": "vsids,92", "sign-def": "rnd", "sat-prepro": "2"},
        {"parallel-mode": "2"},
    ],
    ids=str,
)
def test_native_options_keep_the_optimum(options):
    assert solved("clingo", PASSING, options)[0].cost == 11


def test_options_and_the_seed_reach_the_solver():
    control = ClingoOptions({"heuristic": "vmtf", "backprop": "yes"}).control(seed=5)
    configuration = control.configuration
    assert configuration.solver.heuristic.startswith("vmtf")
    assert (configuration.asp.backprop, configuration.solver.seed) == ("1", "5")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heuristik": "vmtf"}, "did you mean 'heuristic'"),
        ({"heuristic": "best"}, "cannot be 'best'"),
        ({"heuristic": "false"}, "cannot be 'false'"),
        ({"heuristic": "vmtf --opt-mode=ignore"}, "cannot be"),
        ({"const": "k=2"}, "no option 'const'"),
        ({"opt-m": "ignore"}, "no option 'opt-m'"),
        ({"opt-mode": "ignore"}, "without a proof"),
        ({"opt_mode": "opt,0"}, "without a proof"),
        ({"opt-stop": "9"}, "without a proof"),
        ({"models": "1"}, "without a proof"),
        ({"enum-mode": "brave"}, "without a proof"),
        ({"supp-models": "true"}, "without a proof"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ClingoOptions(options)


def test_a_search_that_is_cut_short_is_an_error():
    with pytest.raises(BackendError, match="before it had a proof"):
        solved("clingo", busy_grid(3, agents=10), {"solve-limit": "0"})
