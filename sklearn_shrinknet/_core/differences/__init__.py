"""Test whether groups of samples have different networks: overall, by module, gene and edge."""
