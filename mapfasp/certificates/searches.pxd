from mapfasp.system.c_arrays cimport Bools, Int32s, Int64s
