"""Who may do what, and how much of it."""

from .guard import Guard, Operator, is_still_welcome
from .tokens import Caller, Tokens

__all__ = ["Caller", "Guard", "Operator", "Tokens", "is_still_welcome"]
