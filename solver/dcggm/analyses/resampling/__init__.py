"""What the analyses share that refit to resampled rows."""
