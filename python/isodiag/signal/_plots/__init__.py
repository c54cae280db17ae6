"""The figures of the results. Only they need matplotlib."""
