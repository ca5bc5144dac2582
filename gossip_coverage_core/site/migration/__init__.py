"""Carries a stored partition over to the graph that the same building has now."""

from .migrate import Carried, Readings, Stored, carry_over

__all__ = ["Carried", "Readings", "Stored", "carry_over"]
