"""Signatures and t-signatures, exact and sampled."""
