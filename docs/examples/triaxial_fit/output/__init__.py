"""From a verdict to lines, a row of a table and a plot."""
