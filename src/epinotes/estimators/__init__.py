"""Statistical models. They know nothing of Covid."""
