"""What enterprises declared or stated, beside what we computed."""
