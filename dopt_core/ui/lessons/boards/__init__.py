"""Lessons that are played by hand: each board is drawn in the browser, from data sent here."""
