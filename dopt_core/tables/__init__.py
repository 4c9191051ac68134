"""Files to tables to model matrices, and designs back to files."""
