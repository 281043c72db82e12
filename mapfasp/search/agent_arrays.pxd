cimport cython
from mapfasp.system.c_arrays cimport Int32s, Int64s


@cython.final
cdef class AgentArrays:
    cdef Int64s offsets, vertex
    cdef Int32s targets, to_goal, moves_to_goal
    cdef readonly long size, start, goal, shortest, fewest_moves
    cdef readonly bint plain

    cdef bint can_wait(self, long state)
