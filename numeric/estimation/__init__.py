"""The model's parameters from records."""
