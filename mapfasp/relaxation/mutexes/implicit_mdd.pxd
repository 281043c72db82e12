cimport cython
from mapfasp.search.agent_arrays cimport AgentArrays
from mapfasp.system.c_arrays cimport Int32s, Int64s


@cython.final
cdef class ImplicitMdd:
    cdef AgentArrays graph
    cdef Int32s states, first, last
    cdef readonly long rest, soonest, deadline

    cdef long first_in(self, long span)
    cdef long last_in(self, long span)


# A node of a level. `twin` is another on the same vertex, and `last_arc` one of the arcs into it.
cdef struct Node:
    int state, vertex, twin, last_arc

# An arc from the node `source` of the level before. `other` is another arc into the same node.
cdef struct Arc:
    int source, other


@cython.final
cdef class Levels:
    cdef Node[::1] nodes, earlier
    cdef Arc[::1] arcs
    cdef Int32s node_of, node_on
    cdef long width, earlier_width

    cdef bint begin(self, ImplicitMdd mdd, long time)
    cdef bint advance(self, ImplicitMdd mdd, long time)
    cdef index_vertices(self)
    cdef long first_on(self, long vertex)
