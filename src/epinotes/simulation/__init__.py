"""Registers with a known truth. The model is described in docs/simulation.md."""

from epinotes.simulation.run import DEFAULT_PEOPLE, DEFAULT_SEED, simulate

__all__ = ["DEFAULT_PEOPLE", "DEFAULT_SEED", "simulate"]
