"""The branch-and-bound search: its settings, loop, trace and result."""
