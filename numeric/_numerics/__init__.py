"""Quadrature, roots and interpolation, which know nothing of staffing."""
