# TurtleBot 3 Burger. Copy this file, edit it, and pass its path to `init --robot`.
# No physical robot has run it. It was checked against:
#   ROBOTIS-GIT/turtlebot3 (jazzy, December 2025): Nav2's parameters, the URDF and the topics
#   ROBOTIS-GIT/emanual: the size, the top speed and the battery's times
#   ROBOTIS-GIT/OpenCR: the percentage, which is the voltage from 10.5 to 12.3 V, and the cut-off
version: 1
robot_radius: 0.13  # An estimate, from the axle to a rear corner. The vendor's Nav2 has 0.1.
speed: 0.22  # Its top speed, which is less than the vendor's Nav2 allows.
turn_rate: 1.0  # The limit in the vendor's Nav2 parameters.
battery:
  runtime: 9000
  charge_time: 9000
  empty: 0.28  # At 11 V, its board turns the motors off.
ros:
  map_frame: map
  base_frame: base_link  # In a namespace, write NAMESPACE/base_link for each robot.
  tf_topic: /tf
  scan_topic: scan
  battery_topic: battery_state
  docking: pose  # It comes with no dock.
