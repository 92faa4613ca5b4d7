"""What each file format says of its content."""
