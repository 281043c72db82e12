# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# On every MovingAI map, more and more agents until a solver runs out of time.
# The files come from the folder in MAPFASP_BENCHMARKS.
format: 1
title: The ladder

instances:
  - {movingai: "[BPbdhlow]*-random-21"}   # cities, games and warehouses
  - {movingai: "*-128-128-*-random-21"}
  - {movingai: "*-64-64-*-random-21"}
  - {movingai: empty-48-48-random-21}
  # These scenarios have fewer agents.
  - movingai: "*-32-32*-random-21"
    agents: [4, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256, 320]
  - movingai: empty-16-16-random-21
    agents: [4, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128]
  - movingai: empty-8-8-random-21
    agents: [4, 6, 8, 10, 13, 16, 20, 25, 32]

sweep:
  agents: [4, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256, 320, 400, 500, 640, 800]

solvers:
  - sat
  # With these two programs on the path:
  # - name: Lazy CBS
  #   command: [lazy-cbs, --map, "{map}", --agents, "{scenario}", --upto, "{agents}",
  #             --time_limit, "{time_limit}"]
  #   cost: '; done ; [\d.]+ ; (\d+)'
  #   gave_up: '; timeout ;'
  # - name: CHBP
  #   command: [cbs, -m, "{map}", -a, "{scenario}", -k, "{agents}", -t, "{time_limit}",
  #             --cluster_heuristics=CHBP, "--outputPaths={plan}"]
  #   cost: 'Optimal,(\d+)'
  #   gave_up: 'Timeout,|Nodesout,'

limits: {time: 10, memory: 2000}
stop_after_failure: true
