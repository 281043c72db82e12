from mapfasp.search.agent_arrays cimport AgentArrays
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.search.paths.safe_intervals cimport SafeIntervalSearch
from mapfasp.system.c_arrays cimport Int32s
