"""Widgets and sections of the lesson and experiment pages."""
