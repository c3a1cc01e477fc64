"""Fit ellipsoids to a 1D curve."""
