"""What a reviewer needs to trust the numbers: validation on simulations, reproduction on open data."""
