version: 1
name: every key
map: scenario-v1.map.yaml
cell_size: 0.5
robot_radius: 0.2
keep_out:
  - polygon: [[2.5, 0], [3, 0], [3, 0.5], [2.5, 0.5]]
priorities:
  - {polygon: [[0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5]], priority: 4}
room: [[0, 0], [1, 0], [1, 1], [0, 1]]
confine: true
speed: 0.5
tau: 2
robots:
  - {name: ada, start: [0.2, 0.3, 1.5], physical: true}
  - {name: bo, start: [2.25, 0.75], speed: 1, tau: 4}
r_comm: 3
lambda_comm: 0.5
rule: gossip-lloyd
motion: uniform
settled: station
budget: 0.1
solver: robot
link: direct
timeout: 600
key_file: fleet.key
seed: 7
time_limit: 5000
duration: 100
tasks: {rate: 0.1, service_time: 5, queue_limit: 8}
faults:
  loss: 0.1
  repeat: 0.2
  corrupt: 0.3
  delay: 0.4
  bad_solver: 0.5
  clock_skew: 0.06
  until: 70
  partitions: [{robots: [ada], at: 1, duration: 2}]
  outages: [{robot: bo, at: 3, duration: 4, keeps_state: false}]
  joins: [{robot: cy, at: 5}]
  leaves: [{robot: cy, at: 6, duration: 7}]
