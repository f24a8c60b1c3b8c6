"""From a network and a question to the numbered form that the algorithms take, and the way back."""
