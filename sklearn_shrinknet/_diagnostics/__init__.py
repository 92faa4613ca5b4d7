"""Find what is suspect in the data, and say what to do about it."""
