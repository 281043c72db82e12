from mapfasp.search.paths.heap cimport Heap
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s, Int64s
