"""Scenarios, forecasts and records in, as people save them; and files out."""
