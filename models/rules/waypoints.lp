% An agent visits each of its waypoints, in any order.
%
% Reads waypoint(A,V): agent A is on V at some time.

% This requires something of a plan, so it is solved without the shortcuts for forbidding rules.
:- agent(A), waypoint(A,V), not at(A,V,_).

% For the viewer.
#show mark(flag(A,V,""),"waypoint") : waypoint(A,V).
