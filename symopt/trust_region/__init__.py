"""Quadratics on a ball, a sphere or an ellipsoid."""
