"""Small tools that know nothing of robots: errors, limits, file handling and type names."""
