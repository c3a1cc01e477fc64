"""From a curve to fits, and from those to a verdict."""
