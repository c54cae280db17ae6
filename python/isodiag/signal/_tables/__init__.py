"""The one way from the caller's tables to arrays, and the one way back."""
