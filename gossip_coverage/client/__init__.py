"""Talks to a running fleet, for the commands and the console. On a mesh it needs no ROS."""
