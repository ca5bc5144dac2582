# Four robots in a room with obstacles, after Fig. 3 of the paper. They start in the lower left
# corner, so that the upper right one owns most of the floor and the lower left one very little.
version: 1
map: square.map.yaml
cell_size: 0.6
robot_radius: 0.22
speed: 0.4
tau: 3.5
r_comm: 2.5
lambda_comm: 0.3
motion: uniform
robots:
  - {name: robot0, start: [2.1, 2.1, 0.79]}
  - {name: robot1, start: [2.1, 0.9, 0.0]}
  - {name: robot2, start: [0.9, 2.1, 1.57]}
  - {name: robot3, start: [0.9, 0.9, 0.0]}
