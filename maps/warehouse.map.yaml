# A warehouse of 30 x 18 m: racks, a packing area, a returns room and a loading dock.
image: warehouse.map.png
mode: trinary
resolution: 0.05
origin: [-0.2, -0.2, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
