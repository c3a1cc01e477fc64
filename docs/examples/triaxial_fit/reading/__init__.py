"""From a file to a curve."""
