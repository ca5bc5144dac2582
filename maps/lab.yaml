# Nine robots in and around a laboratory, after Sections V-B to V-D of the paper. The three physical
# ones are lined up in a corner of the real room, and the six simulated ones stand around them.
version: 1
map: lab.map.yaml
cell_size: 0.6
robot_radius: 0.22
speed: 0.4
tau: 3.5
r_comm: 2.5
lambda_comm: 0.3
motion: boundary
# With hardware in the loop (confine: true), physical robots stay inside this polygon.
room: [[0.0, 4.2], [11.4, 4.2], [11.4, 15.6], [0.0, 15.6]]
robots:
  - {name: robot0, start: [0.9, 14.7, -1.57], physical: true}
  - {name: robot1, start: [2.1, 14.7, -1.57], physical: true}
  - {name: robot2, start: [3.3, 14.7, -1.57], physical: true}
  - {name: robot3, start: [0.9, 12.9, -1.57]}
  - {name: robot4, start: [2.1, 12.9, -1.57]}
  - {name: robot5, start: [3.3, 12.9, 0.0]}
  - {name: robot6, start: [4.5, 14.1, 0.0]}
  - {name: robot7, start: [1.5, 11.7, -1.57]}
  - {name: robot8, start: [5.1, 12.9, 0.0]}
