from mapfasp.planner.joint.pibt cimport Pibt
from mapfasp.search.paths.random_numbers cimport RandomNumbers
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s
