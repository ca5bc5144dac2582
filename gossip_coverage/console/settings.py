"""What a console is started with."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gossip_coverage_core.scenario import Scenario


@dataclass(frozen=True)
class ConsoleSettings:
    source: Path
    """The scenario file, or a bare map."""
    data: Path
    """The console's own folder."""
    logs: Path
    keep_days: float = 30.0
    """For run logs, tasks' results and events."""
    rehearsal: Callable[[Scenario], Scenario] | None = None
    """In a demo, it gives a scenario the built-in robots' own link. It can be pickled."""

    @property
    def demo(self) -> bool:
        return self.rehearsal is not None

    def as_run(self, scenario: Scenario) -> Scenario:
        """The scenario as the running fleet has to get it."""
        return self.rehearsal(scenario) if self.rehearsal else scenario
