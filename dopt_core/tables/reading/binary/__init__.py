"""Binary formats. Their libraries can crash or hang on a damaged file, so they run in a child.

`isolation` is the parent's side and `child` the other. The remaining modules run only in the
child, and import no more than they need, since it starts afresh for each file.
"""
