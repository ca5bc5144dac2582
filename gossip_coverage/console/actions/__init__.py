"""Orders to the fleet: closing and opening floor, and commands to robots."""
