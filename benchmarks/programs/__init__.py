"""Programs whose growth is known, and the score of a default verdict on them."""
