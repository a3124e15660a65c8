"""Noise, patience, service times and turnout, as numeric functions."""
