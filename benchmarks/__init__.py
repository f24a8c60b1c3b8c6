"""netrel beside its peers and baselines, in one run: `make bench`."""
