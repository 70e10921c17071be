"""What an error is measured in: one module a measure."""
