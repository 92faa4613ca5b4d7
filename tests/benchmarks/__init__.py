"""The benchmark commands run, at a tiny size. No time is asserted."""
