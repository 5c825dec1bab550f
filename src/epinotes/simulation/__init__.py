"""Registers with a known truth."""
