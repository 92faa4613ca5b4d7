"""The package's own estimators, and what all graph estimators share."""
