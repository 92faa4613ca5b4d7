"""Step 2: choose the edges along the ranking."""
