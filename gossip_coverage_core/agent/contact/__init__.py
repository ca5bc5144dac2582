"""`r_comm: network`: meetings at any distance, and a radio that may be the one at fault."""
