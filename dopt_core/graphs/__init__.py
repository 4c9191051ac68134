"""Partition into triangles, asked as a D-optimal design problem (Section 2 of the paper)."""
