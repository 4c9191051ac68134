"""Every way of finding designs. None of them proves anything."""
