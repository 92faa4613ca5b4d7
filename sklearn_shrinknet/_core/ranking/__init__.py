"""Step 1: learn the shrinkage, and score every pair."""
