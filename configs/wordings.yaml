# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# Ten kinds of rule that the MAPF literature studies, each in two wordings that share no helper.
format: 1
title: Ten rules in two wordings

instances:
  - {movingai: random-32-32-20-random-1, agents: 20}

sweep:
  rules:
    # Turning takes a step.
    - name: turn cost 1
      facts: |
        :- _direction(A,D,T), _direction(A,E,T+1), D != E.
    - name: turn cost 2
      facts: |
        facing(A,(I-X,J-Y),T) :- move(A,(X,Y),(I,J),T).
        turned(A,T) :- facing(A,D,T-1), facing(A,E,T), D != E.
        :- turned(A,T).
    # Every third agent moves only at every second step.
    - name: speeds 1
      facts: |
        :- slow(A), move(A,_,_,T), move(A,_,_,T+1).
        slow(A) :- start(A,(X,Y)), (X+Y) \ 3 = 0.
    - name: speeds 2
      facts: |
        tired(A,T+1) :- slow(A), move(A,_,_,T).
        :- move(A,_,_,T), tired(A,T).
        slow(A) :- start(A,(X,Y)), (X+Y) \ 3 = 0.
    # At most 12 moves between chargers.
    - name: battery 1
      facts: |
        charge(A,12,0) :- agent(A).
        charge(A,12,T) :- at(A,V,T), charger(V).
        charge(A,C-1,T) :- charge(A,C,T-1), move(A,_,V,T), not charger(V).
        charge(A,C,T) :- charge(A,C,T-1), at(A,V,T-1), at(A,V,T).
        :- charge(A,C,T), C < 0.
        charger((X,Y)) :- vertex((X,Y)), X \ 5 = 2, Y \ 5 = 2.
    - name: battery 2
      facts: |
        plugged(A,T) :- at(A,V,T), charger(V).
        used(A,0,0) :- agent(A).
        used(A,0,T) :- plugged(A,T).
        used(A,N+1,T) :- used(A,N,T-1), move(A,_,_,T), not plugged(A,T).
        used(A,N,T) :- used(A,N,T-1), time(T), not move(A,_,_,T).
        :- used(A,13,_).
        charger((X,Y)) :- vertex((X,Y)), X \ 5 = 2, Y \ 5 = 2.
    # Two stops in order.
    - name: pickup and delivery 1
      facts: |
        loaded(A,T) :- pickup(A,V), at(A,V,T).
        loaded(A,T+1) :- loaded(A,T), time(T+1).
        delivered(A) :- dropoff(A,V), at(A,V,T), loaded(A,T).
        :- pickup(A,_), not delivered(A).
        pickup(A,V) :- rank(A,N), rank(B,(N+3) \ 20), start(B,V).
        dropoff(A,V) :- rank(A,N), rank(B,(N+7) \ 20), start(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: pickup and delivery 2
      facts: |
        done(A) :- pickup(A,U), dropoff(A,V), at(A,U,S), at(A,V,T), S <= T.
        :- dropoff(A,_), not done(A).
        pickup(A,V) :- rank(A,N), rank(B,(N+3) \ 20), start(B,V).
        dropoff(A,V) :- rank(A,N), rank(B,(N+7) \ 20), start(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    # Be at a vertex within a window of time.
    - name: time windows 1
      facts: |
        served(A) :- window(A,V,F,L), at(A,V,T), F <= T, T <= L.
        :- window(A,_,_,_), not served(A).
        window(A,V,30,45) :- rank(A,N), N < 4, rank(B,N+7), start(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: time windows 2
      facts: |
        :- window(A,V,F,L), #count { T : at(A,V,T), T = F..L } = 0.
        window(A,V,30,45) :- rank(A,N), N < 4, rank(B,N+7), start(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    # Nobody waits twice in a row.
    - name: bounded waiting 1
      facts: |
        :- _waits(A,T), _waits(A,T+1).
    - name: bounded waiting 2
      facts: |
        :- at(A,V,T), at(A,V,T+1), at(A,V,T+2), move(A,_,_,S), S > T+2.
    # Lights with a period of six steps.
    - name: traffic lights 1
      facts: |
        green(V,T) :- light(V,P), time(T), (T / P) \ 2 = 0.
        :- move(A,(_,Y),(X,Y),T), light((X,Y),_), not green((X,Y),T).
        :- move(A,(X,_),(X,Y),T), green((X,Y),T).
        light((X,Y),3) :- vertex((X,Y)), X \ 2 = 0, Y \ 2 = 0.
    - name: traffic lights 2
      facts: |
        :- light(V,P), move(A,_,V,T), _direction(A,(east;west),T), T \ (2*P) >= P.
        :- light(V,P), move(A,_,V,T), _direction(A,(north;south),T), T \ (2*P) < P.
        light((X,Y),3) :- vertex((X,Y)), X \ 2 = 0, Y \ 2 = 0.
    # At most two moves into risky cells.
    - name: risk budget 1
      facts: |
        :- agent(A), #count { T : move(A,_,V,T), risky(V) } > 2.
        risky((X,Y)) :- vertex((X,Y)), (X+3*Y) \ 7 = 0.
    - name: risk budget 2
      facts: |
        exposed(A,T) :- move(A,_,V,T), risky(V).
        dose(A,0,0) :- agent(A).
        dose(A,N+1,T) :- dose(A,N,T-1), exposed(A,T).
        dose(A,N,T) :- dose(A,N,T-1), time(T), not exposed(A,T).
        :- dose(A,N,T), N > 2.
        risky((X,Y)) :- vertex((X,Y)), (X+3*Y) \ 7 = 0.
    # A vertex stays free for two steps after it is left.
    - name: robustness 1
      facts: |
        :- at(A,V,T), at(B,V,S), A != B, T < S, S <= T+2.
    - name: robustness 2
      facts: |
        reserved(A,V,T+K) :- at(A,V,T), K = 0..2.
        :- reserved(A,V,T), at(B,V,T), A != B.
    # Some arrive only after others.
    - name: precedence 1
      facts: |
        home(B,T) :- goal(B,V), at(B,V,T).
        :- after(A,B), goal(A,V), at(A,V,T), not home(B,S) : S = 0..T.
        after(A,B) :- rank(A,N), N < 4, rank(B,N+10).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: precedence 2
      facts: |
        :- after(A,B), _arrival(A,T), _arrival(B,S), T < S.
        after(A,B) :- rank(A,N), N < 4, rank(B,N+10).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.

solvers: [sat]

limits: {time: 10, memory: 2000}
