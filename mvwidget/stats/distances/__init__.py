"""ψ, metrics, centred matrices, their scores, and binning."""
