"""What goes wrong through no mistake of the program's."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the fix."""
