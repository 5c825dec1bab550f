"""Files as users have them, read into typed tables."""
