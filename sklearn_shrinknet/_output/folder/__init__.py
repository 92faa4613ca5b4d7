"""The folder of results that the command writes: its files, and reading them back."""
