"""Warnings about a scenario that is valid, but will not do what its author seems to expect.

settings       keys that have no effect, given the others
script         faults that cannot happen, and docks that the faults shut off
warning_list   keeps these and all other warnings of a load
"""
