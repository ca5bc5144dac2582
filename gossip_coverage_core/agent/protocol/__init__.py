"""What crosses the radio: frames, and the sections and hints in them."""
