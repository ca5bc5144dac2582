version: 1
map: scenario-v1.map.yaml
cell_size: 0.5
robot_radius: 0.1
turn_rate: 0.7
robots:
  - {name: ada, start: [0.2, 0.3, 1.5]}
  - {name: bo, start: [2.25, 0.75], turn_rate: 1.2}
faults:
  job_time: 2
  action_time: 10
  failed_actions: 0.1
  unanswered_actions: 0.2
  failed_drives: 0.3
  failed_dockings: 0.4
  outages:
    - {robot: ada, at: 100, duration: 20, lost_saves: 3}
  lost:
    - {robot: ada, at: 200, duration: 90, unaware: 10}
    - {robot: bo, at: 400}
