# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# The built-in rules for real fleets, each with facts that bind.
format: 1
title: Rules for fleets

instances:
  - {movingai: random-32-32-20-random-1, agents: 20}

sweep:
  rules:
    - none
    - name: batteries
      rules: batteries
      facts: |
        battery(A,12) :- agent(A).
        charger((X,Y),6) :- vertex((X,Y)), X\5=2, Y\5=2.
    - name: large_agents
      rules: large_agents
      facts: |
        size(A,2,1) :- start(A,(X,Y)), goal(A,(I,J)), vertex((X+1,Y)), vertex((I+1,J)), rank(A,N), N < 6.
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: ordered_stops
      rules: ordered_stops
      facts: |
        stop(A,1,V,2) :- rank(A,N), rank(B,(N+3)\20), start(B,V).
        stop(A,2,V,1) :- rank(A,N), rank(B,(N+7)\20), start(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: precedence
      rules: precedence
      facts: |
        before(A,U,B,V) :- rank(A,N), N < 4, rank(B,N+10), goal(A,U), goal(B,V).
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: slow_agents
      rules: slow_agents
      facts: |
        pace(A,2+N\2) :- rank(A,N), N < 10.
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: traffic_lights
      rules: traffic_lights
      facts: |
        light((X,Y),3) :- vertex((X,Y)), X\2=0, Y\2=0.
    - name: trains
      rules: trains
      facts: |
        train(A,2) :- agent(A).
    - name: ten trains
      rules: trains
      facts: |
        train(A,2) :- rank(A,N), N\2 = 0.
        rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }.
    - name: turning
      rules: turning
      facts: |
        heading(A,north) :- agent(A).

solvers: [sat]

limits: {time: 10, memory: 2000}
