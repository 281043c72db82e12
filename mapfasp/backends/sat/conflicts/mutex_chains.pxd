from mapfasp.relaxation.mutexes.implicit_mdd cimport ImplicitMdd
from mapfasp.relaxation.mutexes.propagation cimport MutexPropagation
