"""Test whether groups of samples have different networks: as a whole, by gene and by edge."""
