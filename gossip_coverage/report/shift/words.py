"""Small parts of sentences."""

from collections.abc import Iterable

_NAMES_SHOWN = 4


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or f'{one}s'}"


def listed(names: Iterable[str]) -> str:
    """Each once, and of many only the first few."""
    unique = [name for name in dict.fromkeys(names) if name]
    if len(unique) > _NAMES_SHOWN + 1:
        return f"{', '.join(unique[:_NAMES_SHOWN])} and {len(unique) - _NAMES_SHOWN:,} more"
    return ", ".join(unique)


def duration_in_words(seconds: float) -> str:
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{n:,} {unit}" for n, unit in ((hours, "h"), (minutes, "min")) if n)
