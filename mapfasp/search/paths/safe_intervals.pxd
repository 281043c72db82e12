cimport cython
from mapfasp.search.agent_arrays cimport AgentArrays
from mapfasp.search.paths.heap cimport Heap
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Int32s


# The agent can be in `state` from the time `first` to `last`, after so many `moves`, by way of the
# label `parent`. `sibling` is the state's label before this one. Label 0 stands for none.
cdef struct Label:
    int state, first, last, moves, parent, sibling

# Other agents block each step from the label `parent` into `state` that ends from `first` to `last`.
cdef struct Barrier:
    int state, first, last, parent


@cython.final
cdef class SafeIntervalSearch:
    cdef Label[::1] labels
    cdef Barrier[::1] barriers
    cdef long label_count, barrier_count
    cdef Int32s newest, path
    cdef Heap heap
    cdef bint keeps_barriers
    cdef ReservationTable table
    cdef AgentArrays graph
    cdef long agent, deadline, budget, most_moves

    cdef begin(
        self,
        ReservationTable table,
        long agent,
        AgentArrays graph,
        long deadline,
        long budget,
        long most_moves,
    )
    cdef bint is_spent(self)
    cdef queue(self, long label, long priority)
    cdef long least_priority(self)
    cdef long pop(self)
    cdef expand(self, long label, long first_edge)
    cdef force(self, long state, long time, long parent)
    cdef long unwind(self, long label, long time)
    cdef _enter(self, long state, long source, long time, long latest, long moves, long parent)
    cdef bint _is_full(self, long vertex, long event, long time)
    cdef _add_label(self, long state, long first, long last, long moves, long parent)
    cdef _add_barrier(self, long state, long first, long last, long parent)
