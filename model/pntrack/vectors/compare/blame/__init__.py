"""Names the faulty block of a core from the words of one tap."""
