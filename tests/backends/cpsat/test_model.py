from hypothesis import given
from hypothesis import strategies as st

from mapfasp.backends.cpsat.backend import optimal_solution
from mapfasp.backends.cpsat.model import Model
from mapfasp.backends.cpsat.options import CpSatOptions

TERMS = st.lists(st.tuples(st.integers(0, 2), st.booleans(), st.integers(1, 4)), max_size=5)


@given(st.lists(st.booleans(), min_size=3, max_size=3), TERMS, st.integers(-1, 12), st.booleans())
def test_a_threshold_has_one_value(values, terms, bound, claimed):
    model = Model()
    variables = [model.new() for _ in values]
    for variable, value in zip(variables, values, strict=True):
        model.any_of([variable if value else ~variable])
    literals = [(variables[i] if sign else ~variables[i], weight) for i, sign, weight in terms]
    model.define_threshold(head := model.new(), literals, bound)
    model.any_of([head if claimed else ~head])
    reached = sum(weight for i, sign, weight in terms if values[i] == sign) >= bound
    solution = optimal_solution(model, CpSatOptions({}).parameters(0))
    assert (solution is not None) == (claimed == reached)
