"""One variable: Lukács certificates, interpolants and the sampling SDP, and smooth functions."""
