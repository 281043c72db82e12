cimport cython
from mapfasp.search.agent_arrays cimport AgentArrays
from mapfasp.search.paths.random_numbers cimport RandomNumbers
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.search.paths.safe_intervals cimport SafeIntervalSearch


@cython.final
cdef class BestPathSearch:
    cdef SafeIntervalSearch sipp
    cdef RandomNumbers random
    cdef public list graphs, bans
    cdef public long work
    cdef long earliest

    cdef long find(
        self, ReservationTable table, long agent, long deadline, long budget, long most_moves
    )
    cdef long _search(self)
    cdef long _late_arrival(self, long label)
    cdef long _arrival(self, long label)
