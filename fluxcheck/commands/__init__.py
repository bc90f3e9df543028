"""One module per command. Heavy imports stay inside the functions, to keep start-up quick."""
