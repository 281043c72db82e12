"""The proof that goes into a certificate. Nothing here runs unless one is asked for."""
