"""The page on a second cohort. It needs no scripts."""
