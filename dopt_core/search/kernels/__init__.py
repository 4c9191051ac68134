"""The compiled inner loops. They allocate nothing and hold no lock: callers lend them arrays.

A *block* is a matrix with one candidate in each column, so that inner loops run along the
candidates. Arrays are allocated once at their largest size; `dim` and `count` say how much is used.
"""
