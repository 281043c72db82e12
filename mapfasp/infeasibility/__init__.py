"""Instances without a plan: `proofs/` establish that, and `diagnosis/` says what is to blame."""
