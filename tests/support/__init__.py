"""What the tests stand on: the reference, the cases, and the drivers of each host."""
