cimport cython


@cython.final
cdef class RandomNumbers:
    cdef long bits

    cdef long below(self, long limit)
