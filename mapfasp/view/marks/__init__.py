"""What rules mark on a drawing with `#show mark(...)`. docs/viewer.md has the vocabulary."""
