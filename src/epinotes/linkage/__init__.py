"""Person-level linkage of the registers, in SQL."""
