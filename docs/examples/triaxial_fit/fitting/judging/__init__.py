"""Judging: it compares the fits, and gives the verdict and the answer."""
