from mapfasp.search.heap cimport Heap
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s, Int64s
