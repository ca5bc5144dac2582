# Thirty robots, 2 m on a side, on a campus, after Section V-A of the paper. They start in a cluster
# between the two central halls.
version: 1
map: campus.map.yaml
cell_size: 3.0
robot_radius: 1.4
speed: 3.0
tau: 3.5
r_comm: 30.0
lambda_comm: 0.3
motion: boundary
budget: 0.25
robots:
  - {name: robot0, start: [160.5, 97.5]}
  - {name: robot1, start: [166.5, 97.5]}
  - {name: robot2, start: [172.5, 97.5]}
  - {name: robot3, start: [178.5, 97.5]}
  - {name: robot4, start: [184.5, 97.5]}
  - {name: robot5, start: [190.5, 97.5]}
  - {name: robot6, start: [160.5, 103.5]}
  - {name: robot7, start: [166.5, 103.5]}
  - {name: robot8, start: [172.5, 103.5]}
  - {name: robot9, start: [178.5, 103.5]}
  - {name: robot10, start: [184.5, 103.5]}
  - {name: robot11, start: [190.5, 103.5]}
  - {name: robot12, start: [160.5, 109.5]}
  - {name: robot13, start: [166.5, 109.5]}
  - {name: robot14, start: [172.5, 109.5]}
  - {name: robot15, start: [178.5, 109.5]}
  - {name: robot16, start: [184.5, 109.5]}
  - {name: robot17, start: [190.5, 109.5]}
  - {name: robot18, start: [160.5, 115.5]}
  - {name: robot19, start: [166.5, 115.5]}
  - {name: robot20, start: [172.5, 115.5]}
  - {name: robot21, start: [178.5, 115.5]}
  - {name: robot22, start: [184.5, 115.5]}
  - {name: robot23, start: [190.5, 115.5]}
  - {name: robot24, start: [160.5, 121.5]}
  - {name: robot25, start: [166.5, 121.5]}
  - {name: robot26, start: [172.5, 121.5]}
  - {name: robot27, start: [178.5, 121.5]}
  - {name: robot28, start: [184.5, 121.5]}
  - {name: robot29, start: [190.5, 121.5]}
