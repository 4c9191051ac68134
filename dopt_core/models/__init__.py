"""Factors → model matrix."""
