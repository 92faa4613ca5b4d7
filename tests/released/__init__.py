"""What the releases promise: their interface, and the fits that users stored with them."""
