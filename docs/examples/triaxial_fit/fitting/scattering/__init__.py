"""What a sample would scatter: bodies, their sizes and interactions, and the instrument."""
