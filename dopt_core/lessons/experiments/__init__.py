"""Section 4 of the paper: what it printed, and how to run it again."""
