"""Discrete gossip coverage (Durham, Carli, Frasca and Bullo), free of ROS."""
