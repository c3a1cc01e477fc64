"""The search for each body's best fit and its ranges. It keeps every fit, and decides nothing."""
