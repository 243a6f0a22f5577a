"""Finding and classifying critical points, in exact or ball arithmetic."""
