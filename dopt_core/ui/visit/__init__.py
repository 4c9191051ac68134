"""What holds a visit together: each page's state, its address, and a new connection."""
