"""The proofs of the claims, for any noise. A proof has the name of its claim."""
