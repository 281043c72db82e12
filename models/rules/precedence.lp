% An agent keeps off a vertex until another agent has been somewhere.
%
% Reads before(A,U,B,V): agent B is on V only after agent A has been on U.

% A has been on U by time T. That stays true once A has vanished.
precedence_met(A,U,T) :- before(A,U,_,_), at(A,U,T).
precedence_met(A,U,T) :- precedence_met(A,U,T-1), time(T).

% A need not go to U if B never goes to V.
:- before(A,U,B,V), at(B,V,T), not precedence_met(A,U,T-1).

% For the viewer.
#show mark(flag(A,U,"1"),"goes first") : before(A,U,_,_).
#show mark(flag(B,V,"2"),"must wait",T) : before(A,U,B,V), time(T), not precedence_met(A,U,T).
