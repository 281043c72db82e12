% An agent makes its stops in order, and waits at each.
%
% Reads stop(A,I,V,D): stop number I of agent A is on V, where it waits D steps.

stop_later(A,I) :- stop(A,I,_,_), stop(A,J,_,_), J < I.
stop_next(A,J,I) :- stop_later(A,I), J = #max{ K : stop(A,K,_,_), K < I }.

% A stop is served by time T if the agent has waited there since the one before was served.
stop_waited(A,I,D,T) :- stop(A,I,V,D), at(A,V,T), at(A,V,T-K) : K = 1..D.
stop_served(A,I,T) :- stop_waited(A,I,_,T), not stop_later(A,I).
stop_served(A,I,T) :- stop_waited(A,I,D,T), stop(A,I,_,D), stop_next(A,J,I), stop_served(A,J,T-D).
stop_served(A,I,T) :- stop_served(A,I,T-1), at(A,_,T).

% Last stops on the goal are served by ending there. Any other must be served for a later one.
stop_off_goal(A,I) :- agent(A), stop(A,I,V,_), not goal(A,V).
:- stop_off_goal(A,I), not stop_served(A,I,_).
% With a goal set, only the goal on which the agent ends counts for that.
stop_in_goal_set(A,I,V) :- stop(A,I,V,_), goal(A,V), #count{ G : goal(A,G) } > 1.
:- stop_in_goal_set(A,I,V), not stop_served(A,I,_), at(A,_,T), not at(A,V,T), not at(A,_,T+1).

% For the viewer.
#show mark(flag(A,V,I),"stop") : stop(A,I,V,_).
