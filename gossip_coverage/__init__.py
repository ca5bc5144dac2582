"""ROS 2 nodes, launch support, reports and the command line of gossip coverage."""
