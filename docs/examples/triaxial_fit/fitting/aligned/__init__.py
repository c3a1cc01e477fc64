"""Fit the patterns of an aligned sample: cells, then forms and their search, then judging."""
