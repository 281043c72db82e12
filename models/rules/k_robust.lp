% The plan stays legal if each agent runs up to K steps late.
%
% Reads robustness(K): the number of steps; 1 if it is not given.
#defined robustness/1.

k_robust_steps(K) :- robustness(K).
k_robust_steps(1) :- not robustness(_).

% All who are on a vertex within K steps of each other could be there at once.
:- k_robust_steps(K), at(_,V,T), capacity(V,C), #count{ A : at(A,V,T-K..T) } > C.

% Opposite moves within K steps of each other could become a swap.
:- k_robust_steps(K), move(A,U,V,T), move(B,V,U,T-K..T), A != B.

% For the viewer.
#show mark(body(A,V),"kept free for a delay",T,T+K-1) : move(A,V,_,T), k_robust_steps(K).
