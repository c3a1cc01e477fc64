"""From a file to a 2D pattern."""
