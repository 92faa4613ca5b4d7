"""Read the small files beside the data: gene lists and sets, priors and sample sheets."""
