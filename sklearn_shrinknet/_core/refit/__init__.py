"""The Gaussian fit under the selected graph, which gives the partial correlations and signs."""
