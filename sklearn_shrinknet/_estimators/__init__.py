"""The estimators that the package itself offers, and what all graph estimators share."""
