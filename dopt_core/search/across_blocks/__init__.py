"""Blocks with limits that count runs across them: a cap on replicates, forced rows or quotas.

The search's groups are disjoint, so it can hold the blocks or those limits, but not both. Each
half alone is a relaxation, and gives a true bound. An exchange keeps to both, and its design is
proven once it meets the lower of the two bounds, or once every other design has been tried.
"""
