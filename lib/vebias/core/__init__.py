"""Plumbing that every layer shares: argument checks, compilation, threads and progress."""
