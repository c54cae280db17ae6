"""The matrix types, one in each file."""
