"""What the five papers say together. This subpackage has no paper, and so no ledger."""
