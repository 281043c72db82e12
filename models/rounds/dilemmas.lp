% Pairs of agents that are known to be unable to both arrive early, as in a rectangle or a corridor.
%
% One of each pair is charged for the delay. That takes no node, so it also reaches an agent that
% leaves, and one that has no other fact in the round. This file goes with sum_of_costs.lp.

#defined dilemma/4.  % dilemma(A,D,B,E)  in any plan, A's delay is more than D or B's more than E

% Guess the charges, in unary like the delays: charged(A,D) says that A's is more than D.
{ charged(A,D); charged(B,E) } :- dilemma(A,D,B,E).
charged(A,D-1) :- charged(A,D), D > 0.

% Constrain: somebody gives way.
:- dilemma(A,D,B,E), not charged(A,D), not charged(B,E).

% These are the tuples of sum_of_costs.lp, so an agent pays the larger of its delay and its charge.
#minimize { 1,A,D : charged(A,D) }.

#show charged/2.
