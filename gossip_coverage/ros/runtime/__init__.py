"""How a node runs: its process, what wakes it, and what is kept from waking it."""
