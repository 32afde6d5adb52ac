"""One run on one input: its state, checkpoint and record, and the commands beside it."""
