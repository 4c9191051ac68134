"""What the user asked for, and how each door spells it."""
