"""Files in and out: `text` is the layer under every format, and `networks` and `results` stand on it."""
