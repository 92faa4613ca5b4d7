"""How many edges are noise: fit half of the samples, and see which signs hold in the others."""
