% An agent visits each of its waypoints, in any order.
%
% Reads waypoint(A,V): agent A is on V at some time.

:- agent(A), waypoint(A,V), not at(A,V,_).

% For the viewer.
#show mark(flag(A,V,""),"waypoint") : waypoint(A,V).
