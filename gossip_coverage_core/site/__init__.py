"""The building: the floor of a map, places on it, and what an edit of the map does to them."""
