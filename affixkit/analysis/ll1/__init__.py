"""Whether one terminal settles every choice, and examples where it does not."""
