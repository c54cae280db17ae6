"""The public calls. Each checks its arguments, plans, runs a route and wraps the answer."""
