# Husarion Panther. Copy this file, edit it, and pass its path to `init --robot`.
# No physical robot has run it. It was checked against:
#   husarion/husarion_ugv_ros (June 2026): the frames' prefix, and the battery's topic
#   husarion/husarion_ugv_autonomy_ros: Nav2's parameters, and those of the docking server
# Its frames begin with its namespace, here the vendor's `panther`. The coverage node needs that
# namespace too.
version: 1
robot_radius: 0.66  # To a corner of the footprint in the vendor's Nav2 parameters.
speed: 0.5  # This and turn_rate are the limits there.
turn_rate: 1.0
battery:  # All three are estimates.
  runtime: 12600
  charge_time: 14400
  empty: 0.1  # The level that its lights show as critical.
ros:
  map_frame: panther/map
  base_frame: panther/base_link
  tf_topic: /tf
  battery_topic: battery/battery_status
  docking: nav2  # For the vendor's wireless charger. Without one, write pose.
  dock_type: charging_dock
  dock_by_name: true  # Name each dock as the docking server does, such as main.
  dock_approach: 0.8
