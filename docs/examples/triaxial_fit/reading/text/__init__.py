"""Text files: known layouts by their own rules, and one general reader for the rest."""
