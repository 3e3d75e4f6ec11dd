"""Questions and answers in laboratory units."""
