"""Argument checks, levels, seeds, threads and quadrature."""
