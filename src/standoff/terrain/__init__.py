"""Elevation mosaics, geodesic profiles and horizons."""
