from mapfasp.search.agent_graph cimport AgentGraph
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.search.safe_intervals cimport SafeIntervalSearch
from mapfasp.system.c_arrays cimport Int32s
