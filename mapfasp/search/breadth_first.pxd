from mapfasp.system.c_arrays cimport Bools, Int32s, Int64s

ctypedef short[::1] Leaps
