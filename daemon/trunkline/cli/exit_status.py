"""Exit statuses."""

DONE = 0
FAULT_FOUND = 1
"""A check or a test found a fault."""
BAD_INPUT = 2
INCOMPLETE = 3
"""The result was written, but demand is unplaced or a rule's goal was not met."""
BROKEN_PIPE = 141
"""As a shell reports SIGPIPE."""
