% An agent makes its stops in order, and waits at each.
%
% Reads stop(A,I,V,D): stop number I of agent A is on V, where it waits D steps.

% A stop is served by time T if the agent has waited there since the earlier ones were served.
stop_served(A,I,T) :- stop(A,I,V,D), at(A,V,T), at(A,V,T-K) : K = 1..D;
                      stop_served(A,J,T-D) : stop(A,J,_,_), J < I.
stop_served(A,I,T) :- stop_served(A,I,T-1), at(A,_,T).

% Last stops on the goal are served by ending there. Any other must be served for a later one.
:- agent(A), stop(A,I,V,_), not goal(A,V), not stop_served(A,I,_).

% For the viewer.
#show mark(flag(A,V,I),"stop") : stop(A,I,V,_).
