"""How many robots and docks meet a target.

fleets     the scenario with another number of robots and docks
history    the busiest stretch of the user's jobs
runs       one simulated shift of a fleet, and what is measured in it
search     which fleets to try, and what they show together
wording    the answer, for people
plot       the answer, as a picture
"""
