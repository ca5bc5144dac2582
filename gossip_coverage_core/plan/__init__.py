"""A partition computed centrally, and a proof of how far from the best one it can be."""
