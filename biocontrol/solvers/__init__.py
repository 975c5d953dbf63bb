"""Solvers for any monotone submodular objective under any packing constraints. Knows no cascade."""
