"""Runs a node after changing real rclpy as a release might: its public interface works as before.

Usage: python changed_rclpy.py CHANGE -m MODULE [ARGUMENTS]
"""

import inspect
import runpy
import sys
import textwrap

from rclpy import executors
from rclpy.impl import implementation_singleton

LIBRARY = implementation_singleton.rclpy_implementation


def rename(kind, old, user, substitute=None):
    """A method of the C library gets a new name, which `user`, in rclpy's executor, then calls."""
    kind.renamed = getattr(kind, old)
    if substitute:
        setattr(kind, old, substitute)
    else:
        delattr(kind, old)
    source, found = textwrap.dedent(inspect.getsource(getattr(executors.Executor, user))), {}
    assert f".{old}(" in source
    exec(source.replace(f".{old}(", ".renamed("), vars(executors), found)
    setattr(executors.Executor, user, found[user])


def library_moves():
    """Only rclpy's own modules still find it."""

    def find(name):
        asker = sys._getframe(1).f_globals["__name__"]
        if name == "rclpy_implementation" and asker.partition(".")[0] == "rclpy":
            return LIBRARY
        raise AttributeError(name)

    implementation_singleton.__getattr__ = find
    del implementation_singleton.rclpy_implementation


def method_is_renamed():
    rename(LIBRARY.Subscription, "take_message", "_take_subscription")


def result_is_reordered():
    def take_message(*arguments):
        taken = LIBRARY.Subscription.renamed(*arguments)
        return taken and taken[::-1]

    rename(LIBRARY.Subscription, "take_message", "_take_subscription", take_message)


def pointers_become_indices():
    """Nothing raises an error, and nothing is ever found to be ready."""

    def indices(*arguments):
        return list(range(len(LIBRARY.WaitSet.renamed(*arguments))))

    rename(LIBRARY.WaitSet, "get_ready_entities", "_wait_for_ready_callbacks", indices)


if __name__ == "__main__":
    _, change, _, module, *sys.argv[1:] = sys.argv
    globals()[change]()
    runpy.run_module(module, run_name="__main__")
