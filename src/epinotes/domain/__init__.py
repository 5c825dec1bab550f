"""Codes, labels and table layouts that every layer shares."""
