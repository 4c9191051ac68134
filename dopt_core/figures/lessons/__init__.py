"""The charts of the lesson and experiment pages."""
