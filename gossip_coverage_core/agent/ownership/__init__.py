"""Who owns which vertex, who borders on whom, and who is alive."""
