"""Where the robot drives: the paper's motion protocol, and the duties that pick destinations."""
