"""The checker of certificates, which trusts nothing of the solvers. Start at `checker.py`."""
