cimport cython
from mapfasp.system.c_arrays cimport Int32s, Int64s


# From `time` on, a vertex holds `load` agents, because `agent` came or went. If it went along an
# edge that nobody may cross the other way, `towards` is the other end. Otherwise that is a mark.
cdef struct Event:
    int time, load, agent, towards

# The events of a vertex are those from `begin` to before `end`, with room up to `limit`.
cdef struct Block:
    int begin, end, limit, capacity


@cython.final
cdef class ReservationTable:
    cdef Event[::1] events
    cdef Block[::1] blocks
    cdef Int32s places
    cdef Int64s begins, rooms, arrivals
    cdef long events_allotted, places_allotted
    cdef readonly object costs
    cdef readonly bint parks, swaps

    cdef put(self, long agent, Int32s path)
    cpdef remove(self, long agent)
    cdef reserve(self, long vertex, long since, long until, long source, long sign)
    cdef long vertex_at(self, long agent, long time)
    cdef long first_after(self, long vertex, long time)
    cpdef bint is_blocked(self, long agent, long source, long vertex, long time)
    cdef bint is_oncoming(self, long agent, long source, long vertex, long time, long later)
    cdef long free_until(self, long agent, long vertex, long time, long latest)
    cdef long free_for_good(self, long vertex)
    cdef bint is_full_for_good(self, long agent, long vertex, long time)
    cdef long occupant(self, long vertex, long time)
