"""`settled: patrol`: a robot drives a tour of its territory, over and over."""
