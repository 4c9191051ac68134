"""Designs on a grid that is too large to list. No memory here grows with the grid."""
