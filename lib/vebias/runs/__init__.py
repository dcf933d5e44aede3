"""Building the book, rerunning its chapters, and sweeps."""
