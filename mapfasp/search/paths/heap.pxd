cimport cython
from mapfasp.system.c_arrays cimport Int64s


@cython.final
cdef class Heap:
    cdef Int64s keys
    cdef long size

    cdef push(self, long key)
    cdef long pop(self)
