"""Normal quartics, after Qi, Wan and Yang."""
