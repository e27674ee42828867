"""The failure models, and their back-test."""
