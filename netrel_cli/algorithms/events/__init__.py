"""Events: cases in which components are independent, each with probabilities of its own."""
