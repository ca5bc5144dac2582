"""What the fleet is doing, and what is wrong with it."""
