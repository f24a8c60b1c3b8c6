"""Loss of load over many periods: by convolution, by listing states, by sweeping periods, and by sampling."""
