"""Putting a picture on a page. The browser's half is in ui/web/."""
