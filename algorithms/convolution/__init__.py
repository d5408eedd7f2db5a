"""(max,+) convolution: the quadratic loop, and Lemmas 3.2 and 3.3."""
