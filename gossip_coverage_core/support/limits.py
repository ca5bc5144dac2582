"""How large an input may be. Each limit is far above real use, and is checked before the work."""

from dataclasses import dataclass

from .errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, count: int, subject: object, fix: str) -> None:
        if count > self.most:
            raise self.exceeded(subject, fix)

    def exceeded(self, subject: object, fix: str) -> InputError:
        return InputError(f"{subject} is over the limit of {self.most:,} {self.unit}; {fix}")


PIXELS = Limit(160_000_000, "pixels")
VERTICES = Limit(2_000_000, "vertices")
GRAPH_LINES = Limit(4_000_000, "lines")
ROBOTS = Limit(10_000, "robots")
IMAGE_BYTES = Limit(1_000_000_000, "bytes")
GRAPH_BYTES = Limit(100_000_000, "bytes")
YAML_BYTES = Limit(16_000_000, "bytes")
YAML_DEPTH = Limit(20, "levels of nesting")
YAML_ALIASED = Limit(500_000, "values repeated through aliases")
YAML_ALIASED_TEXT = Limit(16_000_000, "characters repeated through aliases")
