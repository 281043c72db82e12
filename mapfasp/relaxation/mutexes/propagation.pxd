cimport cython
from mapfasp.relaxation.mutexes.bit_matrix cimport BitMatrix
from mapfasp.relaxation.mutexes.implicit_mdd cimport ImplicitMdd, Levels
from mapfasp.system.c_arrays cimport Bools


@cython.final
cdef class MutexPropagation:
    cdef Bools is_narrow
    cdef bint swaps
    cdef ImplicitMdd one, other
    cdef Levels mine, theirs, rows, columns
    cdef BitMatrix mutexes, earlier, stepped, turned

    cdef long start(self, ImplicitMdd one, ImplicitMdd other, long time)
    cdef long step(self, long time, long before)
    cdef long _add_conflicts(self, long found, bint has_earlier)
    cdef bint _is_cut_off(self, long row, long column, bint has_earlier)
