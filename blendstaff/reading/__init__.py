"""Forecasts and records of attendance, from files as people save them."""
