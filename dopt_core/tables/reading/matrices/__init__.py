"""Matrices as programs write them in text. Each is taken apart, and never evaluated."""
