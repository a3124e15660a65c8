"""Noises in any form that a user may give, and their closed forms."""
