"""A user's own ASP encoding or program as a backend."""
