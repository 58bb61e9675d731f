"""The words that go into a set, and the model's response."""
