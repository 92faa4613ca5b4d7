"""Test a network and its modules in a second cohort."""
