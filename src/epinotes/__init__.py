"""Reproducible notes on Covid-19 from linked registers of tests, vaccinations and hospital stays."""
