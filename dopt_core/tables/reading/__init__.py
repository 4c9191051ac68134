"""Files and pasted text as people save them → Table. Heavy libraries load only when needed."""
