"""A change of scenario, as a log's `edition` notice tells of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...inputs.editions.differences import differences
from ...scenario import Scenario
from .logged_scenario import finite


class LoggedEdition(NamedTuple):
    """The fleet's scenario from `t` on."""

    t: float
    number: int
    digest: str
    by: str
    date: float | None
    """When it was made."""
    changes: list[str]
    overrides: str | None
    """The digest of the one before, where it was made with no knowledge of that."""

    @classmethod
    def of(cls, t: float, scenario: Scenario, before: Scenario | None = None) -> "LoggedEdition":
        """A scenario as read from a file is number 0."""
        changes = [each.text for each in differences(before, scenario)] if before else []
        new, old = scenario.edition, before.edition if before else None
        if new is None:
            return cls(t, 0, "", "", None, changes, None)
        lost = old.digest if old and new.rank > old.rank and not new.follows(old) else None
        return cls(t, new.number, new.digest, new.by, new.date or None, changes, lost)

    @classmethod
    def from_json(cls, t: float, values: Mapping[str, Any]) -> "LoggedEdition":
        date, overrides = values["date"], values.get("overrides")
        return cls(
            t,
            int(values["number"]),
            str(values["digest"]),
            str(values["by"]),
            finite(date) if date else None,
            [str(change) for change in values.get("changes", ())],
            str(overrides) if overrides else None,
        )

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "t"}
