"""From the fleet's news to its picture, run logs and problems, for the monitor and the console.

It needs no ROS.
"""
