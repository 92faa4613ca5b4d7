"""Try a network and its modules on a second cohort."""
