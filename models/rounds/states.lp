% Routes of agents whose rules give them a state graph. A state is a vertex, and what the rules
% remember on it. These agents have the facts below in place of span/4, entry/3 and exit/4.

#defined place/3.            % place(A,S,V)       A's state S is on vertex V
#defined transition/3.       % transition(A,S,R)  a move or a wait takes A from S to R
#defined state_span/4.
#defined state_entry/3.
#defined state_exit/4.

state_node(A,S,F..L) :- state_span(A,S,F,L).

% Guess the states, as routes.lp guesses vertices.
{ in(A,S,T) } :- state_entry(A,S,T).
{ in(A,R,T+1) } :- in(A,S,T), transition(A,S,R), state_node(A,R,T+1).

% Derive what the other files read. Conflicts stay on vertices.
at(A,V,T) :- in(A,S,T), place(A,S,V).
can_arrive(A,D) :- state_exit(A,S,T,D), in(A,S,T).

#show in/3.
