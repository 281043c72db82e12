"""The backend `exhaustive`."""
