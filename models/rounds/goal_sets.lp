% Agents that choose where to end. They have no goal/2 as a fact, and these in place of the exits
% that lie on a goal. Any exit/4 that they have leads to a goal on which they hinder nobody.

#defined arrival/4.        % arrival(A,V,T,D)  A may end on V at time T, with a delay of D
#defined state_arrival/4.  % the same for a state, see states.lp
#defined place/3.

ending(A,V,D) :- arrival(A,V,_,D).
ending(A,V,D) :- state_arrival(A,S,_,D), place(A,S,V).

% Guess the goal.
{ goal(A,V) : ending(A,V,_) } 1 :- ending(A,_,_).

% Derive the exits that it opens.
exit(A,V,T,D) :- arrival(A,V,T,D), goal(A,V).
state_exit(A,S,T,D) :- state_arrival(A,S,T,D), place(A,S,V), goal(A,V).

% Constrain: an agent takes no goal in vain. That changes no optimum, and tells its least delay.
:- ending(A,V,_), goal(A,V), leaves(A).
:- ending(A,V,D), not ending(A,V,E) : E = 0..D-1; D > 0, goal(A,V), not late(A,D-1).
