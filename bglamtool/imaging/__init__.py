"""Image operations that know nothing of aura matrices."""
