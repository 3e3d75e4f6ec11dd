"""Questions and answers in laboratory units. Reduced units are converted here alone."""
