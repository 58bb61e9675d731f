"""The core for grants against the model, on packets of any shapes in any order."""
