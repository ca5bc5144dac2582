"""Two robots that are in contact pool what they know, and divide their territories."""
