"""Answers for an auditor: how one recommendation came about, and what changed between two runs."""
