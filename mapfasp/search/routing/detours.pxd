from mapfasp.search.agent_graph cimport AgentGraph
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Int32s
