from mapfasp.planner.pibt cimport Pibt
from mapfasp.search.random_numbers cimport RandomNumbers
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s
