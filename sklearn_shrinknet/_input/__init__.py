"""Check what users pass to an estimator, and prepare it for the numerics."""
