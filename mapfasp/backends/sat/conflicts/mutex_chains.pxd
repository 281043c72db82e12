from mapfasp.search.pairs.implicit_mdd cimport ImplicitMdd
from mapfasp.search.pairs.propagation cimport MutexPropagation
