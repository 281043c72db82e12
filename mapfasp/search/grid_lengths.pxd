from mapfasp.system.c_arrays cimport Int32s
