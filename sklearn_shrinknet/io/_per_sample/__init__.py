"""Read a folder of one file for each sample."""
