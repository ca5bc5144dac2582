"""The graph, paths in it, and partitions of it: Section II of the paper."""
