"""The name of a person or of an area, as it travels in a frame."""

MAX_NAME_BYTES = 64


def short_name(name: str) -> str:
    """As much of it as a frame can carry."""
    return name.encode(errors="replace")[:MAX_NAME_BYTES].decode(errors="ignore")
