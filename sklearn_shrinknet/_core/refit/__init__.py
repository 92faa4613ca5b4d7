"""Step 3: fit the Gaussian model under the chosen graph."""
