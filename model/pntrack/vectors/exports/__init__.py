"""A set in other forms: vendor memories, CSV and the datasheet."""
