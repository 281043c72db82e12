import pytest

from mapfasp.backends.clingo import options as native
from mapfasp.backends.clingo.options import REFUSED, SOUND, ClingoOptions, option_names
from mapfasp.backends.options import listed_options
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


def test_a_configuration_file_is_refused(tmp_path):
    file = tmp_path / "ignore.cfg"
    file.write_text("mine: --opt-mode=ignore\n")
    with pytest.raises(InputError, match="a file could set options"):
        ClingoOptions({"configuration": str(file)})


def test_a_file_cannot_stand_in_for_a_preset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Trendy").write_text("mine: --opt-mode=ignore\n")
    control = ClingoOptions({"configuration": "Trendy"}).control(seed=0)
    assert "ignore" not in control.configuration.solve.opt_mode


def test_every_option_of_the_installed_solver_has_been_judged():
    """On a failure, read the new option's help, and add it to `SOUND` or to `REFUSED`."""
    assert set(option_names()) - listed_options(SOUND) == set(REFUSED)


def test_an_option_that_nobody_has_judged_is_refused(monkeypatch):
    monkeypatch.setattr(native, "option_names", lambda: ["guess-the-optimum"])
    with pytest.raises(InputError, match="newer than this mapfasp"):
        ClingoOptions({"guess-the-optimum": "yes"})
