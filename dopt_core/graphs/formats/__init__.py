"""Graphs as files, typed text and links."""
