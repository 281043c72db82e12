cimport cython

ctypedef unsigned int[:, ::1] Words


@cython.final
cdef class BitMatrix:
    cdef Words words

    cpdef bint has(self, long row, long column)
    cpdef set(self, long row, long column)
    cdef long count(self, long row, long columns)
    cdef clear(self, long rows, long columns)
    cdef bint is_full(self, long rows, long columns)
    cpdef bint transpose(self, long rows, long columns, BitMatrix target)
