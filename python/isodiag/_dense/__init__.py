"""The dense route: build the matrix, and call NumPy's LAPACK."""
