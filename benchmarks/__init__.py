"""Speed beside peers, and accuracy beside the truth. Each module prints Markdown."""
