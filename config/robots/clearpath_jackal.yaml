# Clearpath Jackal (J100). Copy this file, edit it, and pass its path to `init --robot`.
# No physical robot has run it. It was checked against:
#   clearpathrobotics/clearpath_nav2_demos (January 2024): Nav2's parameters, and the lidar's topic
#   clearpathrobotics/clearpath_common (jazzy, October 2024): where transforms come
#   clearpathrobotics/cpr-documentation (October 2024): the battery's topic and times
# Its Nav2 has a namespace, which the coverage node needs too.
version: 1
robot_radius: 0.34  # To a corner of the footprint in the vendor's Nav2 parameters.
speed: 1.0  # This and turn_rate are the limits there.
turn_rate: 1.0
battery:
  runtime: 14400  # An estimate. The manual gives 2 to 8 h.
  charge_time: 14400
ros:
  map_frame: map
  base_frame: base_link
  tf_topic: tf
  scan_topic: sensors/lidar2d_0/scan
  battery_topic: platform/bms/state
  docking: pose  # The vendor's Nav2 has no docking server.
