"""A partition computed centrally, and a proof of how far from the best one it can be."""

from .planner import Plan, plan_partition

__all__ = ["Plan", "plan_partition"]
