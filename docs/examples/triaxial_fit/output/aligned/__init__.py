"""The report, the record and the plot of a fit of aligned patterns."""
