"""Bytes or text → Table, and Table → file."""
