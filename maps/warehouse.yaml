# A mixed fleet at work for an hour. It divides the floor, keeps off the loading dock, stays near
# the busy places, and patrols between tasks.
version: 1
map: warehouse.map.yaml
cell_size: 0.6
robot_radius: 0.22
keep_out: warehouse.keepout.yaml
priorities:
  - polygon: [[19.2, 4.2], [28.8, 4.2], [28.8, 9.6], [19.2, 9.6]]  # packing
    priority: 4
  - polygon: [[12.6, 6.6], [19.2, 6.6], [19.2, 11.4], [12.6, 11.4]]  # fast-moving goods
    priority: 2
r_comm: 2.5
lambda_comm: 0.3
motion: seek
settled: patrol
duration: 3600
tasks:
  rate: 0.02
  service_time: 10
robots:
  - {name: runner0, start: [0.9, 0.9, 0.0], speed: 0.8, tau: 2.0}
  - {name: runner1, start: [2.1, 0.9, 0.0], speed: 0.8, tau: 2.0}
  - {name: picker0, start: [3.3, 0.9, 1.57], speed: 0.4, tau: 3.5}
  - {name: picker1, start: [0.9, 2.1, 1.57], speed: 0.4, tau: 3.5}
  - {name: picker2, start: [2.1, 2.1, 1.57], speed: 0.4, tau: 3.5}
  - {name: hauler0, start: [3.3, 2.1, 0.0], speed: 0.3, tau: 5.0}
