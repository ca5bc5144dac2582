"""The compiled searches behind `paths`, `partition` and `rules`. Nothing here checks its input.

network    graphs in compact form, and shortest paths on them
clusters   a tree of ever smaller groups of nearby vertices
centroid   the best centre of a region, by branch and bound on that tree
rows       the distances from each cluster, as cached rows of 16-bit integers
pairs      the best two centres of a union, by branch and bound on those rows
"""
