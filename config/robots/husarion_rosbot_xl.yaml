# Husarion ROSbot XL. Copy this file, edit it, and pass its path to `init --robot`.
# No physical robot has run it. It was checked against:
#   husarion/rosbot-xl-autonomy (February 2024): Nav2's parameters for DWB
#   husarion/rosbot_xl_firmware (January 2024): the battery's messages
version: 1
robot_radius: 0.2
speed: 0.4  # This and turn_rate are the limits in the vendor's Nav2 parameters.
turn_rate: 1.0
# That firmware reports no percentage and no capacity, so the robot could not tell when to charge.
# Add this if yours does. The times are estimates.
# battery: {runtime: 10800, charge_time: 21600}
ros:
  map_frame: map
  base_frame: base_link  # If its frames have a prefix, write it for each robot.
  tf_topic: /tf
  scan_topic: scan_filtered
  battery_topic: battery_state
  docking: pose  # The vendor's Nav2 has no docking server.
