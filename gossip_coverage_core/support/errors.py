"""What goes wrong through no mistake of the program's."""

from .terminal import printable


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the fix."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))
