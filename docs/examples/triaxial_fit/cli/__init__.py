"""What only the command needs: options, the console, saving, and a series with its workers."""
