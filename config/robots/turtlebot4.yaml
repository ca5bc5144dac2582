# TurtleBot 4, Standard or Lite. Copy this file, edit it, and pass its path to `init --robot`.
# No physical robot has run it. It was checked against:
#   turtlebot/turtlebot4 (humble, February 2024): Nav2's parameters, and the power-down level
#   turtlebot/turtlebot4-user-manual (jazzy): the battery's times
#   iRobotEducation/create3_docs and create3_sim: the dock's actions, and the battery's messages
version: 1
robot_radius: 0.175
speed: 0.26  # This and turn_rate are the limits in the vendor's Nav2 parameters.
turn_rate: 1.0
battery:
  runtime: 9000  # The manual gives 2.5 to 4 h.
  charge_time: 9000
  empty: 0.12  # Off its dock, it powers down after a minute at this level.
ros:
  map_frame: map
  base_frame: base_link
  tf_topic: tf
  scan_topic: scan
  battery_topic: battery_state
  docking: create3
