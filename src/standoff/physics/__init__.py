"""Models on NumPy arrays, in SI units."""
