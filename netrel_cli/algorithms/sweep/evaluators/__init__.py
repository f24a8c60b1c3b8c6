"""Evaluators push weights along a sweep's arrows: probabilities, their derivatives, or counts."""
