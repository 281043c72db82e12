% Each task is picked up and then delivered by one agent, which the solver chooses.
%
% Reads task(J,P,D): task J is picked up on P and delivered on D.
% Reads may_serve(A,J): only these agents may serve J; any agent if none is given.
% Reads task_limit(A,N): A serves at most N tasks.
% Reads single_load(A): A delivers each task before it picks up the next.
#defined may_serve/2.
#defined task_limit/2.
#defined single_load/1.

1 { serves(A,J) : agent(A) } 1 :- task(J,_,_).
:- serves(A,J), may_serve(_,J), not may_serve(A,J).
:- task_limit(A,N), #count{ J : serves(A,J) } > N.

% An agent with a single load also chooses the order of its tasks.
1 { task_before(A,J,K); task_before(A,K,J) } 1 :- single_load(A), serves(A,J), serves(A,K), J < K.
:- task_before(A,I,J), task_before(A,J,K), not task_before(A,I,K).
task_next(A,I,K) :- task_before(A,I,K), not task_before(A,J,K) : task_before(A,I,J).

% A has picked up J, or has delivered it, by time T.
task_picked(A,J,T) :- serves(A,J), task(J,P,_), at(A,P,T), not task_next(A,_,J).
task_picked(A,J,T) :- task_done(A,I,T), task_next(A,I,J), task(J,P,_), at(A,P,T).
task_picked(A,J,T) :- task_picked(A,J,T-1), time(T).
task_done(A,J,T) :- task_picked(A,J,T), task(J,_,D), at(A,D,T).
task_done(A,J,T) :- task_done(A,J,T-1), time(T).

:- serves(A,J), not task_done(A,J,_).

#show serves/2.

% For the viewer.
#show mark(flag(A,P,J),"pickup") : serves(A,J), task(J,P,_).
#show mark(flag(A,D,J),"delivery") : serves(A,J), task(J,_,D).
