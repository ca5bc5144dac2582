"""Carries a stored partition over to the graph that the same building has now."""

from .migrate import Migrated, Readings, Stored, migrate_partition

__all__ = ["Migrated", "Readings", "Stored", "migrate_partition"]
