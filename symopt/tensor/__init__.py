"""Forms on spheres, and tensors."""
