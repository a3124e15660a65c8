"""Logs with a row or a few events for each call."""
