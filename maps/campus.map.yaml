# 350 x 225 m of open ground between buildings: two quads, passages and dead ends.
image: campus.map.png
mode: trinary
resolution: 0.5
origin: [-2.5, -3.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
